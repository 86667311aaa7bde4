import { closest, wishesIn, writingOf } from './locales.js';
import { ENGLISH, type MessageKey } from './messages.en.js';
import { CHINESE } from './messages.zh.js';
import { own } from './properties.js';

/** One error, for people and for programs. */
export interface ErrorDetail {
  /** The sentence, in the caller's language. */
  readonly message: string;
  /** A stable name for the error, such as `required` or `max_length`. */
  readonly code: string;
}

/** A built-in message that has yet to be put in the caller's language. */
export interface Phrase {
  readonly key: MessageKey;
  readonly params?: Readonly<Record<string, string | number | Phrase>> | undefined;
}

/** A built-in message, or one of the app's own. */
export type Message = Phrase | ErrorDetail;

/** Templates by locale, then by message key or error code. */
export type Messages = Readonly<Record<string, Catalogue>>;
type Catalogue = Readonly<Partial<Record<MessageKey | (string & {}), string>>>;

/** One field's templates by error code, each for all languages or by locale. */
export type FieldMessages = Readonly<Record<string, string | Readonly<Record<string, string>>>>;

const BUILT_IN: Messages = { en: ENGLISH, zh: CHINESE };
const codeOf = (key: string): string => key.split('.', 1)[0] ?? key;
const BUILT_IN_CODES = new Set(Object.keys(ENGLISH).map(codeOf));

/** The entry that is closest to a locale. One in another script does not replace built-in messages in the right one. */
function entryFor<T>(locale: string, byLocale: Readonly<Record<string, T>>): T | undefined {
  const key = closest(locale, Object.keys(byLocale));
  if (key === undefined) return undefined;
  if (key === locale || byLocale === BUILT_IN) return byLocale[key];
  const writing = writingOf(locale);
  const isBuiltIn = Object.keys(BUILT_IN).some((builtIn) => writingOf(builtIn) === writing);
  return isBuiltIn && writingOf(key) !== writing ? undefined : byLocale[key];
}

/** Puts messages in a caller's language, from the built-in catalogues and the module's `messages`. */
export class Translator {
  private readonly locales: readonly string[];

  constructor(
    private readonly defaultLocale = 'en',
    private readonly messages: Messages = {},
  ) {
    this.locales = [...Object.keys(messages), 'en', 'zh-CN'];
  }

  /** The best language on offer for an Accept-Language header. */
  negotiate(header: string | undefined): string {
    for (const tag of wishesIn(header)) {
      const locale = closest(tag, this.locales);
      if (locale) return locale;
    }
    return this.defaultLocale;
  }

  /** Whether there are messages in the locale's language. */
  speaks(locale: string): boolean {
    return closest(locale, this.locales) !== undefined;
  }

  /** Fills in a message for a locale. `overrides` are the `errorMessages` of its field. */
  say(message: Message, locale: string, overrides?: FieldMessages): ErrorDetail {
    if ('message' in message) {
      // An app's own codes can be translated. A built-in code says too little to replace its sentence.
      const { code } = message;
      const translated = BUILT_IN_CODES.has(code) ? undefined : own(entryFor(locale, this.messages), code);
      return { message: translated ?? message.message, code };
    }
    const { key, params } = message;
    const code = codeOf(key);
    const override = own(overrides, code);
    const template =
      (typeof override === 'object' ? entryFor(locale, override) : override) ??
      this.template(key, locale) ??
      this.template(key, this.defaultLocale) ??
      ENGLISH[key];
    const text = template.replace(/\{(\w+)\}/g, (placeholder, name: string) => {
      const value = own(params, name) ?? placeholder;
      return typeof value === 'object' ? this.say(value, locale).message : String(value);
    });
    return { message: text, code };
  }

  private template(key: MessageKey, locale: string): string | undefined {
    const custom = entryFor(locale, this.messages);
    return custom?.[key] ?? custom?.[codeOf(key)] ?? entryFor(locale, BUILT_IN)?.[key];
  }
}

/** What kind of thing a client sent, for a message that asks for another kind. */
export function kindOf(input: unknown): Phrase {
  if (input === null || input === undefined) return { key: 'kind.null' };
  if (Array.isArray(input)) return { key: 'kind.list' };
  const type = typeof input;
  return {
    key: type === 'string' || type === 'number' || type === 'boolean' ? `kind.${type}` : 'kind.object',
  };
}

/** A client's value as a message repeats it: quoted, and cut short. */
export function quote(input: unknown): string {
  let text: string;
  try {
    text = JSON.stringify(input, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  } catch {
    text = '…';
  }
  return text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text;
}
