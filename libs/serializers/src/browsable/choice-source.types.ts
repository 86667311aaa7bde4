/** What a page tells its script of where a relation's rows can be found. */
export interface ChoiceSource {
  /** The link to the target's own list. */
  readonly list: string;
  /** The list's parameter that takes what is typed. Without one, the script reads pages and searches those. */
  readonly search?: string | undefined;
  /** The list's parameter for the size of a page. */
  readonly size?: string | undefined;
  /** The field of a listed row that holds the value to send, or for a composite key the field of each column. */
  readonly value: string | Readonly<Record<string, string>>;
  /** The fields of a listed row that a person knows it by. */
  readonly labels: readonly string[];
  /** The texts before and after a value in the link to its row, or true if the value is that link. */
  readonly row?: readonly string[] | true | undefined;
}
