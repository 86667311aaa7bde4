import { interleave, print } from '../measure.js';
import { resultOf } from '../processes.js';

export async function startUp(url: string): Promise<void> {
  const boot = (kind: string) => () => resultOf<number>('boot.js', [kind, url]);
  const { ours = NaN, plain = NaN } = await interleave({ ours: boot('ours'), plain: boot('plain') }, 11, 1);
  print(
    'Start-up with 100 resources',
    `ours ${ours.toFixed(0)} ms | plain controllers ${plain.toFixed(0)} ms (+${(ours - plain).toFixed(0)} ms)`,
  );
}
