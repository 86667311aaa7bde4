export class LabelsService {
  labelOf(title: string): string {
    return title.toUpperCase();
  }
}
