import type { Rule, SchematicContext, Tree } from '@angular-devkit/schematics';
import type { Model } from '../schema/model.js';
import { addToModule } from './module-text.js';
import { type Names, namesOf } from './names.js';
import { chooseResource } from './resource.js';
import { controllerText, dtoText, specText } from './resource-text.js';
import { readModels } from './read-models.js';
import { addGenerator, addModule, DEFAULT_PERMISSION, PERMISSIONS } from './set-up.js';
import { Workspace } from './workspace.js';

/** What Nest's CLI passes on. It writes a name in kebab case. */
interface Options {
  readonly sourceRoot?: string;
  readonly name?: string;
  readonly path?: string;
  readonly all?: boolean;
  readonly permission?: string;
  readonly spec?: boolean;
  readonly specFileSuffix?: string;
  readonly flat?: boolean;
  readonly skipImport?: boolean;
}

type Logger = SchematicContext['logger'];

const plain = (name: string): string => name.replace(/[^a-z\d]/gi, '').toLowerCase();

/** The models that a name stands for. It may be a model's own, or the plural of its route. */
function modelsNamed(name: string, names: ReadonlyMap<Model, Names>): Model[] {
  const models = [...names.keys()];
  const named = models.filter((model) => plain(model.name) === plain(name));
  const found = named.length ? named : models.filter((model) => names.get(model)?.route === name);
  if (found.length) return found;
  throw new Error(`The schema has no model '${name}'. It has ${models.map((each) => each.name).join(', ')}.`);
}

/** Writes the files of the model that `name` stands for, or without a name those of every model. */
function addResources(app: Workspace, options: Options, name: string | undefined, logger: Logger): void {
  const { path = '', flat, skipImport, specFileSuffix = 'spec' } = options;
  const { spec = app.hasPackage('@nestjs/testing') } = options;
  const allNames = namesOf(readModels(app));
  const wanted = name === undefined ? [...allNames.keys()] : modelsNamed(name, allNames);
  const permission = PERMISSIONS.find((each) => new RegExp(`\\[${each}]`).test(app.read(app.rootModule)));
  const controllers = new Map<string, string>();
  for (const [model, names] of allNames) {
    if (!wanted.includes(model)) continue;
    const resource = chooseResource(model, names, permission ?? DEFAULT_PERMISSION);
    const folder = app.inSource(path, flat ? '' : names.route);
    const dto = `${folder}/${names.singular}.dto.ts`;
    const controller = `${folder}/${names.route}.controller.ts`;
    const test = `${folder}/${names.route}.controller.${specFileSuffix}.ts`;
    const taken = [dto, controller, test].find((file) => app.tree.exists(file));
    if (taken ?? !resource.fields.length) {
      logger.warn(`Skipped ${model.name}: ${taken ? `${taken} exists` : 'it has no field to show'}.`);
      continue;
    }
    app.tree.create(dto, dtoText(resource, app.specifier(dto, app.modelsFile())));
    app.tree.create(controller, controllerText(resource, app.specifier(controller, dto)));
    if (spec) app.tree.create(test, specText(resource, app.rootClass(), app.specifier(test, app.rootModule)));
    controllers.set(names.controller, app.specifier(app.rootModule, controller));
  }
  if (!skipImport) addToModule(app, 'controllers', [...controllers.keys()], controllers);
}

/** `nest add nest-serializers`: the generator and the module, and under `--all` a resource for every model. */
export function nestAdd(options: Options): Rule {
  return (tree: Tree, { logger }: SchematicContext) => {
    const { permission = DEFAULT_PERMISSION } = options;
    if (!PERMISSIONS.includes(permission))
      throw new Error(`--permission is one of ${PERMISSIONS.join(', ')}.`);
    const app = new Workspace(tree, options.sourceRoot);
    addGenerator(app);
    if (addModule(app, permission)) logger.info(`Routes have the permission ${permission}.`);
    else logger.warn(`${app.rootModule} has SerializersModule already, and keeps its options.`);
    if (options.all) addResources(app, options, undefined, logger);
    logger.info('Run `npx prisma generate` before you start the app.');
  };
}

/** `nest g -c nest-serializers resource Book`. Nest's CLI refuses `--all` unless `--` comes first, and then takes it for the name. */
export function resource(options: Options): Rule {
  return (tree: Tree, { logger }: SchematicContext) => {
    const isAll = options.all === true || /^-+all$/.test(options.name ?? '');
    if (!isAll && !options.name) throw new Error('Name a model, or generate `resources` for all of them.');
    addResources(new Workspace(tree, options.sourceRoot), options, isAll ? undefined : options.name, logger);
  };
}

/** `nest g -c nest-serializers resources`: a resource for every model that has none yet. */
export function resources(options: Options): Rule {
  return resource({ ...options, all: true });
}
