import type { ChoiceSource } from '../src/browsable/choice-source.types.js';
import { type Choice, findChoices, findLabel } from './choices.js';
import { element, idOf, textOf } from './dom.js';

/** Milliseconds after the last key until the list is asked. */
const PAUSE = 150;
/** The chosen rows of one control that are asked for their names. */
const MOST_LABELS = 20;

/** Turns a text box into a type-ahead for the rows of a relation. Text that is left in the box counts as a key. */
export class Picker {
  private chosen: Choice[];
  private offered: Choice[] = [];
  private active = -1;
  private turn = 0;
  private readonly chips = element('ul', { class: 'chips' });
  private readonly list = element('ul', { role: 'listbox', 'aria-label': 'Choices', hidden: '' });
  private readonly status = element('small', { 'aria-live': 'polite' });
  private readonly source: ChoiceSource | undefined;
  private readonly takesMany: boolean;

  constructor(private readonly input: HTMLInputElement) {
    const { choices, chosen = '[]', many } = input.dataset;
    this.source = choices === undefined ? undefined : (JSON.parse(choices) as ChoiceSource);
    this.takesMany = many !== undefined;
    this.chosen = (JSON.parse(chosen) as unknown[]).map((value) => ({ value, label: textOf(value) }));
    const box = element('div', { class: 'picker' });
    input.replaceWith(box);
    box.append(this.chips, input, this.list, this.status);
    Object.assign(input, { value: '', autocomplete: 'off', role: 'combobox', ariaExpanded: 'false' });
    input.placeholder = this.source ? 'Type to search' : 'Type a key';
    input.setAttribute('aria-autocomplete', 'list');
    input.setAttribute('aria-controls', idOf(this.list));
    this.listen();
    this.showChosen();
    void this.nameChosen();
  }

  /** The keys, slugs or links that are chosen. */
  get values(): unknown[] {
    const typed = this.input.value.trim();
    const values = this.chosen.map(({ value }) => value);
    return typed ? [...(this.takesMany ? values : []), typed] : values;
  }

  private listen(): void {
    const { input, list } = this;
    for (const type of ['input', 'click']) input.addEventListener(type, () => void this.search());
    input.addEventListener('keydown', (event) => {
      if (this.handleKey(event.key)) event.preventDefault();
    });
    input.addEventListener('blur', () => {
      this.close();
    });
    // The box would lose the focus, and the list close, before the click.
    list.addEventListener('mousedown', (event) => {
      event.preventDefault();
    });
  }

  /** Gives whether the key was meant for the list. */
  private handleKey(key: string): boolean {
    const { offered, active } = this;
    const typed = this.input.value.trim();
    if (key === 'Escape' && !this.list.hidden) this.close();
    else if (key === 'ArrowDown' && !offered.length) void this.search();
    else if (key === 'ArrowDown') this.activate((active + 1) % offered.length);
    else if (key === 'ArrowUp' && offered.length) this.activate((active < 1 ? offered.length : active) - 1);
    else if (key === 'Enter' && (offered[active] || typed))
      this.choose(offered[active] ?? { value: typed, label: typed });
    else return false;
    return true;
  }

  private async search(): Promise<void> {
    const { source } = this;
    this.close();
    const { turn } = this;
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    if (!source || turn !== this.turn) return;
    const typed = this.input.value.trim();
    try {
      const found = await findChoices(source, typed);
      if (turn === this.turn) this.offer(found, typed);
    } catch (error) {
      this.status.textContent = (error as Error).message;
    }
  }

  private offer(choices: Choice[], typed: string): void {
    this.offered = choices;
    this.list.replaceChildren(
      ...choices.map((choice) => {
        const key = textOf(choice.value);
        const hint = key === choice.label || key.startsWith('http') ? [] : [' ', element('small', {}, key)];
        const option = element('li', { role: 'option' }, choice.label, ...hint);
        option.addEventListener('click', () => {
          this.choose(choice);
        });
        return option;
      }),
    );
    this.list.hidden = !choices.length;
    this.input.ariaExpanded = String(choices.length > 0);
    this.status.textContent = choices.length ? '' : 'Nothing was found. Enter takes the text as a key.';
    // A number is more likely a key than a part of the first name.
    const exact = choices.findIndex(({ value }) => textOf(value) === typed);
    if (choices.length && (exact >= 0 || /\D/.test(typed))) this.activate(Math.max(exact, 0));
  }

  private activate(index: number): void {
    this.active = index;
    const options = [...this.list.children] as HTMLElement[];
    options.forEach((option, at) => (option.ariaSelected = String(at === index)));
    const option = options[index];
    if (!option) return;
    this.input.setAttribute('aria-activedescendant', idOf(option));
    option.scrollIntoView({ block: 'nearest' });
  }

  private close(): void {
    this.turn++;
    this.offered = [];
    this.active = -1;
    this.list.hidden = true;
    this.status.textContent = '';
    this.input.ariaExpanded = 'false';
    this.input.removeAttribute('aria-activedescendant');
  }

  private choose(choice: Choice): void {
    const others = this.chosen.filter(({ value }) => textOf(value) !== textOf(choice.value));
    this.chosen = this.takesMany ? [...others, choice] : [choice];
    this.input.value = '';
    this.close();
    this.showChosen();
  }

  private showChosen(): void {
    this.chips.replaceChildren(
      ...this.chosen.map((choice) => {
        const remove = element('button', { type: 'button', 'aria-label': `Remove ${choice.label}` }, '×');
        remove.addEventListener('click', () => {
          this.chosen = this.chosen.filter((other) => other !== choice);
          this.showChosen();
          this.input.focus();
        });
        return element('li', {}, element('span', {}, choice.label), remove);
      }),
    );
  }

  private async nameChosen(): Promise<void> {
    const { source } = this;
    if (!source || !this.chosen.length) return;
    const named = this.chosen.slice(0, MOST_LABELS).map(async (choice) => {
      const label = await findLabel(source, choice.value).catch(() => undefined);
      if (label) Object.assign(choice, { label });
    });
    await Promise.all(named);
    if (!this.chips.contains(document.activeElement)) this.showChosen();
  }
}
