import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer, Stills, Timeline, TimelinePosition } from '../../server/protocol/index.js';
import { AnswerView } from './answer.js';
import type { Channel } from './channel.js';
import { Details } from './details.js';
import { EmptyState } from './empty-state.js';
import { Lanes } from './lanes.js';
import { Moments } from './moments.js';
import { type Move, moved } from './navigation.js';
import { type Pane, Panes, PaneTabs, useLayout } from './panes.js';
import { GoToLine } from './prose.js';
import { type Action, useViewState, type ViewState } from './state.js';
import { OrderPicker, Picker, Stepper, Toolbar } from './toolbar.js';
import { useKeys } from './use-keys.js';
import type { Asking } from './why.js';

interface ViewProps<Content> {
  content: Content;
  title: string;
  state: ViewState;
  dispatch(action: Action): void;
  channel: Channel;
}

export function App({ channel }: { channel: Channel }): VNode | null {
  const [state, dispatch] = useViewState(channel);
  if (!state.shown) return null;
  const { content, title } = state.shown;
  if (content.kind === 'empty') {
    return <EmptyState message={content.message} run={(command) => channel.post({ type: 'command', command })} />;
  }
  const props = { title, state, dispatch, channel };
  const goToLine = (line: number): void => channel.post({ type: 'reveal', line, focus: true });
  return (
    <GoToLine.Provider value={channel.hasEditor ? goToLine : undefined}>
      {content.kind === 'stills' ? (
        <StillsView content={content} {...props} />
      ) : (
        <TimelineView key={state.uri} content={content} {...props} />
      )}
    </GoToLine.Provider>
  );
}

function askingOf({ state, dispatch }: ViewProps<unknown>): Asking {
  return { asked: state.asked, ask: (asked) => dispatch({ type: 'ask', asked }) };
}

function answerOf({ dispatch, channel }: ViewProps<unknown>, answer?: Answer, folded = false): VNode | undefined {
  const post = channel.hasEditor ? channel.post : undefined;
  return (
    answer && <AnswerView answer={answer} folded={folded} unfold={() => dispatch({ type: 'unfold' })} post={post} />
  );
}

function TimelineView(props: ViewProps<Timeline>): VNode {
  const { content: timeline, title, state, dispatch, channel } = props;
  const { frame, position } = state;
  const layout = useLayout();
  const [chosenPane, choosePane] = useState<Pane>('answer');
  const panes: Pane[] = timeline.answer ? ['answer', 'steps', 'locks'] : ['steps', 'locks'];
  const pane = panes.includes(chosenPane) ? chosenPane : 'steps';
  // As a key, it makes another order start unscrolled.
  const order = `${timeline.witness}`;

  function go(target: TimelinePosition | undefined): void {
    const row = target && timeline.rows[target.row];
    if (!row) return;
    dispatch({ type: 'go', position: target });
    if (pane === 'answer') choosePane(target.moment === undefined ? 'steps' : 'locks');
    channel.post({ type: 'reveal', line: row.line, focus: false });
  }
  const move = (how: Move): void => go(moved(timeline.rows, position, how));
  const canMove = (how: Move): boolean => moved(timeline.rows, position, how) !== undefined;
  useKeys(move);

  return (
    <main class={`view ${layout}`}>
      <Toolbar verdict={timeline.verdict} source={`${title} · ${timeline.server}`}>
        <OrderPicker timeline={timeline} choose={(witness) => channel.post({ type: 'witness', witness })} />
        <div class="controls">
          {layout === 'single' && <PaneTabs panes={panes} chosen={pane} choose={choosePane} />}
          <Moments count={timeline.rows[position.row]?.moments ?? 0} position={position} go={go} move={move} />
          <Stepper line={timeline.rows[position.row]?.line ?? 1} move={move} canMove={canMove} />
        </div>
      </Toolbar>
      <Panes
        layout={layout}
        pane={pane}
        answer={answerOf(props, timeline.answer, state.folded && layout !== 'single')}
        lanes={
          <Lanes
            key={order}
            timeline={timeline}
            position={position}
            asked={state.asked && frame?.locks[state.asked.lock]}
            go={go}
          />
        }
        details={(lead) => (
          <Details key={`details ${order}`} frame={frame} asking={askingOf(props)} withLanes>
            {lead}
            {timeline.covered && <p class="covered">{timeline.covered}</p>}
          </Details>
        )}
      />
    </main>
  );
}

function StillsView(props: ViewProps<Stills>): VNode {
  const { content, title, state, dispatch } = props;
  const still = content.stills[state.position.row];
  return (
    <main class="view">
      <Toolbar verdict={content.verdict} source={title}>
        {content.stills.length > 1 && (
          <Picker
            label="Deadlock"
            options={content.stills.map((each) => each.title)}
            chosen={state.position.row}
            choose={(row) => dispatch({ type: 'go', position: { row } })}
          />
        )}
      </Toolbar>
      <div class="panes">
        <Details frame={still?.frame} asking={askingOf(props)} withLanes={false}>
          {answerOf(props, still?.answer)}
        </Details>
      </div>
    </main>
  );
}
