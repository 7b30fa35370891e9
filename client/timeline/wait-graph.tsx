import type { VNode } from 'preact';
import type { WaitEdge, WaitGraph } from '../../server/protocol/index.js';
import { arrow, bendOf, NODE_RADIUS, nodesOf, ring } from './graph-layout.js';
import { Icon } from './icon.js';
import { SessionName, sessionClass, shortNames } from './sessions.js';
import { LockButton, type PartProps, WhyCard } from './why.js';

/** Who waits for whom. Each arrow's number leads to the two locks that make it. */
export function WaitGraphView({ graph, ...part }: PartProps & { graph: WaitGraph }): VNode {
  const { sessions } = part.frame;
  return (
    <section class="graph" aria-label="Wait graph">
      <h3>Who waits for whom</h3>
      <div class="graph-body">
        <Drawing graph={graph} sessions={sessions} />
        <div class="graph-words">
          <ol class="edges">
            {graph.edges.map((edge, index) => (
              <EdgeItem key={index} edge={edge} number={index + 1} {...part} />
            ))}
          </ol>
          {graph.victim && (
            <p class="victim">
              <span class="node node-cross">
                <Icon name="cross" />
              </span>
              {graph.victim.why}
            </p>
          )}
        </div>
      </div>
      <WhyCard {...part} />
    </section>
  );
}

function EdgeItem({ edge, number, ...part }: PartProps & { edge: WaitEdge; number: number }): VNode {
  const { sessions, locks } = part.frame;
  const queued = edge.blocker !== undefined && locks[edge.blocker]?.state === 'waiting';
  return (
    <li class={edge.inCycle ? 'in-cycle' : undefined}>
      <span class="edge-number">{number}</span>
      <div>
        <div class="edge-locks">
          <SessionName names={sessions} session={edge.from} /> wants <LockButton lock={edge.wanted} {...part} />
          {edge.blocker === undefined ? 'and waits for' : 'but'}
          <SessionName names={sessions} session={edge.to} />
          {edge.blocker !== undefined && (
            <>
              {queued ? 'asked first for' : 'holds'} <LockButton lock={edge.blocker} {...part} />
            </>
          )}
        </div>
        {edge.text !== part.frame.headline.text && <div class="muted">{edge.text}</div>}
      </div>
    </li>
  );
}

function Drawing({ graph: { edges, victim }, sessions }: { graph: WaitGraph; sessions: string[] }): VNode {
  const nodes = nodesOf(edges);
  const { width, height, points } = ring(nodes.length);
  const short = shortNames(sessions);
  return (
    <svg class="drawing" width={width} height={height} aria-hidden="true">
      {edges.map((edge, index) => {
        const [from, to] = [points[nodes.indexOf(edge.from)], points[nodes.indexOf(edge.to)]];
        if (!from || !to || from === to) return null;
        const { line, head, middle } = arrow(from, to, bendOf(edge, edges, nodes));
        return (
          <g key={index} class={edge.inCycle ? 'edge in-cycle' : 'edge'}>
            <path class="line" d={line} />
            <path class="head" d={head} />
            <circle cx={middle.x} cy={middle.y} r={7.5} />
            <text {...middle}>{index + 1}</text>
          </g>
        );
      })}
      {nodes.map((session, index) => (
        <g
          key={session}
          class={`vertex ${sessionClass(session)}`}
          transform={`translate(${points[index]?.x} ${points[index]?.y})`}
        >
          <title>{sessions[session]}</title>
          <circle r={NODE_RADIUS} />
          <text>{short[session]}</text>
          {victim?.session === session && (
            <g class="victim-badge" transform="translate(0 -17)">
              <circle r={6.5} />
              <path d="M-2.5-2.5l5 5M2.5-2.5l-5 5" />
            </g>
          )}
        </g>
      ))}
    </svg>
  );
}
