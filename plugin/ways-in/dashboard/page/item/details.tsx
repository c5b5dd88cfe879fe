import type { ComponentChildren } from 'preact';
import type { ItemReply } from '../../routes/item.ts';
import { Refusal, useAction } from '../frame/action.tsx';
import { post, tool } from '../frame/api.ts';
import { Section, Time } from './parts.tsx';

const Fact = ({ name, children }: { name: string; children: ComponentChildren }) =>
  children ? (
    <>
      <dt class="muted">{name}</dt>
      <dd>{children}</dd>
    </>
  ) : null;

export function Details({ view: { item, flow, claimedBy, place } }: { view: ItemReply }) {
  const action = useAction();
  async function claim(): Promise<void> {
    const {
      claimResults: [result],
    } = await tool<{ claimResults: { outcome: string; reason?: string }[] }>('claim_item', {
      claims: [{ itemId: item.id }],
    });
    if (result?.outcome !== 'success')
      throw new Error(`It was not claimed: ${result?.reason ?? result?.outcome.replaceAll('_', ' ')}.`);
  }
  const release = () => post(`/items/${item.id}/release`);
  return (
    <Section title="Details">
      <dl class="item-facts">
        <Fact name="Claim">
          {claimedBy ? (
            <>
              {claimedBy}, until <Time at={item.claimExpiresAt ?? 0} />
            </>
          ) : (
            'Nobody'
          )}{' '}
          {(claimedBy || item.role !== 'terminal') && (
            <button type="button" class="item-link" onClick={() => action.run(claimedBy ? release : claim)}>
              {claimedBy ? 'Release' : 'Claim'}
            </button>
          )}
        </Fact>
        <Fact name="Work">{place && `done, ${place}`}</Fact>
        <Fact name="Priority">{item.priority}</Fact>
        <Fact name="Complexity">{item.complexity}</Fact>
        <Fact name="Type">{item.type}</Fact>
        <Fact name="Flow">{flow}</Fact>
        <Fact name="Tags">{item.tags.join(', ')}</Fact>
        <Fact name="Traits">{item.traits.join(', ')}</Fact>
        <Fact name="Created">
          <Time at={item.createdAt} />
        </Fact>
        <Fact name="Changed">
          <Time at={item.modifiedAt} />
        </Fact>
      </dl>
      <Refusal of={action} />
    </Section>
  );
}
