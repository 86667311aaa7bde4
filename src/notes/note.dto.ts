import { currentUser, HyperlinkField, ModelSerializer, SerializerField } from 'nest-serializers';
import { models } from '../generated/serializers/index.js';

export class TaskDto extends ModelSerializer(models.Task, { fields: ['number', 'text', 'done'] }) {
  @HyperlinkField({ route: 'task-detail' }) readonly url!: string;
}

export class NoteDto extends ModelSerializer(models.Note, {
  hyperlinked: true,
  fields: ['url', 'id', 'title', 'dueOn', 'archived', 'updatedAt', 'owner', 'tasks'],
  extra: { owner: { setOnCreate: currentUser, writeOnly: true }, tasks: { serializer: () => TaskDto } },
}) {}

/** Version 2 calls the title a heading. */
export class NoteV2Dto extends ModelSerializer(models.Note, { base: NoteDto, exclude: ['title'] }) {
  @SerializerField({ source: 'title' }) heading!: string;
}
