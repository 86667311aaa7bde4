import Negotiator from 'negotiator';

/** No client has more wishes than this, and each costs a comparison with every locale on offer. */
const MAX_WISHES = 20;

const languageOf = (locale: string): string => locale.toLowerCase().split(/[-_]/, 1)[0] ?? locale;

/** A locale's language and the script that it is written in, such as `zh-Hant` for `zh-TW`. */
export function writingOf(locale: string): string {
  try {
    const { language, script = '' } = new Intl.Locale(locale.replaceAll('_', '-')).maximize();
    return `${language}-${script}`;
  } catch {
    return languageOf(locale);
  }
}

/** The locale itself, or else one of its language. One in the same script comes before any other. */
export function closest(locale: string, available: readonly string[]): string | undefined {
  const related = available.filter((other) => languageOf(other) === languageOf(locale));
  if (related.length < 2) return related[0];
  return (
    related.find((other) => other.toLowerCase() === locale.toLowerCase()) ??
    related.find((other) => writingOf(other) === writingOf(locale)) ??
    related[0]
  );
}

/** The languages of an Accept-Language header, the most wanted first. */
export function wishesIn(header: string | undefined): string[] {
  if (!header) return [];
  return new Negotiator({ headers: { 'accept-language': header } }).languages().slice(0, MAX_WISHES);
}
