import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { at } from '../../../scripts/lib/steps.mjs';
import { freePort, pack, run, serve, SLOW, useFolder } from './host.js';

let app;
afterAll(() => app?.stop());
const [start, tools] = [useFolder(), useFolder()];

test(
  'the tutorial, followed in an empty folder, gives the answers that it shows',
  async () => {
    await pack(start);
    symlinkSync(at('node_modules/.bin/nest'), path.join(tools, 'nest'));
    const env = {
      npm_config_ignore_scripts: 'true',
      PRISMA_SCHEMA_ENGINE_BINARY: at('test/system/hosts/schema-engine.mjs'),
    };
    const PORT = await freePort();
    const page = readFileSync(at('docs/tutorial.md'), 'utf8').replaceAll(':3000', `:${PORT}`);
    let folder = start;
    const shell = (line) => run(folder, ['sh', '-c', `PATH="${tools}:$PATH"; ${line}`], env);

    for (const [, language, text] of page.matchAll(/^```(\w+)\n(.*?)\n```$/gms)) {
      if (language === 'sh') {
        for (const line of text.split('\n')) {
          if (line.startsWith('cd ')) folder = path.join(folder, line.slice(3));
          else await shell(line);
        }
      } else if (language === 'console') {
        await app?.stop();
        app = await serve(folder, ['npm', 'start'], { ...env, PORT });
        const answers = [];
        for (const [, line] of text.matchAll(/^\$ (.*)/gm))
          answers.push(`$ ${line}`, (await shell(line)).stdout);
        expect(answers.join('\n')).toBe(text);
      } else {
        const file = path.join(folder, /^\/\/ (\S+)\n/.exec(text)[1]);
        mkdirSync(path.dirname(file), { recursive: true });
        // A listing in `typescript`, and not `ts`, shows what a command has written.
        if (language === 'typescript')
          expect(readFileSync(file, 'utf8')).toBe(`${text.replace(/.*\n/, '')}\n`);
        else writeFileSync(file, text);
      }
    }

    expect((await app.get('/books', { accept: 'text/html' })).text).toMatch(/<html[^]*Earthsea/);
    expect((await app.get('/docs')).text).toContain('swagger-ui');
    expect((await app.get('/docs-json')).body.components.schemas).toHaveProperty('AuthorDto');
  },
  SLOW,
);
