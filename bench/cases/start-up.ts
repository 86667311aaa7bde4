import { interleave, print } from '../measure.js';
import { resultOf } from '../processes.js';

export async function startUp(url: string): Promise<void> {
  const boot = (kind: string) => () => resultOf<number>('boot.js', [kind, url]);
  const { ours, plain } = await interleave({ ours: boot('ours'), plain: boot('plain') }, 21, 1);
  print(
    'Start-up with 100 resources',
    `ours ${ours.median.toFixed(0)} ms | plain controllers ${plain.median.toFixed(0)} ms (+${ours.minus(plain).toFixed(0)} ms)`,
  );
}
