import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ActionView, ChannelView } from '../../../api/types.ts';
import { useCatalogue } from '../core/catalogue.ts';
import { Button } from '../ui/button.tsx';
import { ChannelIcon, Icon } from '../ui/icon.tsx';
import { Card, Prose } from '../ui/page.tsx';
import { Search } from '../ui/search.tsx';
import { findMembers } from './find-members.ts';
import { focusScreen } from './screens.tsx';

/** A Channel, and then one of its Triggers or Actions if it has several. */
export function Picker({
  kind,
  title,
  onPick,
  onCancel,
}: {
  kind: 'triggers' | 'actions';
  title: string;
  /** `scheme` is that of a sender that was searched for. */
  onPick(use: string, scheme?: string): void;
  onCancel?(): void;
}): VNode {
  const { channels } = useCatalogue();
  const [search, setSearch] = useState('');
  const [channel, setChannel] = useState<ChannelView>();
  const noun = kind === 'triggers' ? 'a Trigger' : 'an Action';
  const choose = (next?: ChannelView): void => {
    focusScreen();
    setChannel(next);
  };
  const pick = (use: string, scheme?: string): void => {
    focusScreen();
    onPick(use, scheme);
  };
  const open = (next: ChannelView): void => {
    const [only, ...others] = next[kind];
    if (only && others.length === 0) pick(only.use);
    else choose(next);
  };

  if (channel) {
    const members: ActionView[] = channel[kind];
    return (
      <Card
        title={`Choose ${noun} of ${channel.title}`}
        actions={
          <Button kind="quiet" icon="back" onClick={choose}>
            All Channels
          </Button>
        }
      >
        {members.map(({ use, title, description, image }) => (
          <Choice key={use} channel={channel} image={image} title={title} leadsOn onClick={() => pick(use)}>
            <Prose text={description} />
          </Choice>
        ))}
      </Card>
    );
  }
  const isSearching = search.trim() !== '';
  const found = isSearching ? findMembers(channels, kind, search) : [];
  const shown = isSearching ? [] : channels.filter((each) => each[kind].length > 0);
  const actions = (
    <>
      <Search
        label="Search Channels"
        value={search}
        onText={setSearch}
        onEnter={() => found[0] && pick(found[0].use, found[0].scheme)}
      />
      {onCancel && (
        <Button kind="quiet" onClick={onCancel}>
          Cancel
        </Button>
      )}
    </>
  );
  return (
    <Card title={title} actions={actions}>
      {isSearching && found.length === 0 && (
        <p class="muted" role="status">
          No Channel with {noun} matches.{' '}
          {kind === 'triggers' ? 'A Webhook takes requests from any service.' : 'HTTP can send to any service.'}
        </p>
      )}
      <div class="choices">
        {found.map(({ channel, use, scheme, title, description }) => (
          <Choice key={title} channel={channel} title={title} onClick={() => pick(use, scheme)}>
            <Prose text={description} />
          </Choice>
        ))}
        {shown.map((each) => (
          <Choice key={each.id} channel={each} title={each.title} onClick={() => open(each)}>
            {each[kind].map(({ title }) => title).join(', ')}
          </Choice>
        ))}
      </div>
    </Card>
  );
}

interface ChoiceProps {
  channel: ChannelView;
  image?: ActionView['image'];
  title: string;
  /** Shows an arrow. */
  leadsOn?: boolean;
  onClick(): void;
  children: ComponentChildren;
}

function Choice({ channel, image, title, leadsOn, onClick, children }: ChoiceProps): VNode {
  return (
    <button type="button" class="choice" onClick={onClick}>
      <ChannelIcon channel={channel} image={image} />
      <span>
        <strong>{title}</strong>
        <span class="muted small">{children}</span>
      </span>
      {leadsOn && <Icon name="next" />}
    </button>
  );
}
