/**
 * Hears that a row, or anything nested in it, is about to be written. Most of what a PUT sends is unchanged,
 * and only a real change renews the `@updatedAt` of the row that the caller named.
 */
export class Watch {
  isChanged = false;

  constructor(readonly parent?: Watch) {}

  /** Call it before each write. It tells the watches of all the rows above too. */
  beforeChange(): void {
    if (this.isChanged) return;
    this.isChanged = true;
    this.parent?.beforeChange();
  }
}
