/**
 * Hears that a row, or anything nested in it, is about to be written. Most of what a PUT sends is unchanged, and only
 * a real change renews an `@updatedAt`, or needs the consent of the field that the row is nested in.
 */
export class Watch {
  isChanged = false;

  constructor(
    readonly parent?: Watch,
    /** Throws if the row may not change. */
    readonly consent?: () => Promise<void>,
  ) {}

  /** Call it before each write. It tells the watches of all the rows above too. */
  async beforeChange(): Promise<void> {
    if (this.isChanged) return;
    this.isChanged = true;
    await this.consent?.();
    await this.parent?.beforeChange();
  }
}
