/** `BlogPost` becomes `blogPost`, as Prisma names a model's property on its client. */
export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** `bornOn` and `born_on` both become "Born on". */
export function humanize(name: string): string {
  const words = name.replace(/(?<=[a-z\d])(?=[A-Z])|[_-]+/g, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
