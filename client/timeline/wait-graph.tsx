import type { VNode } from 'preact';
import type { WaitEdge, WaitGraph } from '../../server/protocol/index.js';
import { arrow, bendOf, labelOf, NODE_RADIUS, nodesOf, ring } from './graph-layout.js';
import { Prose } from './prose.js';
import { SessionName, sessionClass } from './sessions.js';
import { LockButton, type PartProps, WhyCard } from './why.js';

/** Who waits for whom. Each arrow's number leads to the two locks that make it. */
export function WaitGraphView({ graph, ...part }: PartProps & { graph: WaitGraph }): VNode {
  const { sessions } = part.frame;
  return (
    <section class="graph" aria-label="Wait graph">
      {!graph.victim && <h3>Who waits for whom</h3>}
      <div class="graph-body">
        <Drawing graph={graph} sessions={sessions} />
        <div class="graph-words">
          <ol class="edges">
            {graph.edges.map((edge, index) => (
              <EdgeItem key={index} edge={edge} number={index + 1} {...part} />
            ))}
          </ol>
          {graph.victim && (
            <details class="victim">
              <summary>Why {sessions[graph.victim.session]} is the one that is rolled back</summary>
              <Prose text={graph.victim.why} />
            </details>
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
        {edge.text !== part.frame.headline.text && (
          <div class="muted">
            <Prose text={edge.text} />
          </div>
        )}
      </div>
    </li>
  );
}

function Drawing({ graph: { edges, victim }, sessions }: { graph: WaitGraph; sessions: string[] }): VNode {
  const nodes = nodesOf(edges);
  const labels = nodes.map((session) => labelOf(sessions[session] ?? ''));
  const { width, height, places } = ring(labels);
  return (
    <svg class="drawing" width={width} height={height} aria-hidden="true">
      {edges.map((edge, index) => {
        const [from, to] = [places[nodes.indexOf(edge.from)], places[nodes.indexOf(edge.to)]];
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
      {places.map(({ x, y, halfWidth }, index) => (
        <g key={index} class={`vertex ${sessionClass(nodes[index] ?? 0)}`} transform={`translate(${x} ${y})`}>
          <title>{sessions[nodes[index] ?? 0]}</title>
          <rect x={-halfWidth} y={-NODE_RADIUS} width={2 * halfWidth} height={2 * NODE_RADIUS} rx={NODE_RADIUS} />
          <text>{labels[index]}</text>
          {victim && victim.session === nodes[index] && (
            <g class="victim-badge" transform="translate(0 -15)">
              <circle r={6.5} />
              <path d="M-2.5-2.5l5 5M2.5-2.5l-5 5" />
            </g>
          )}
        </g>
      ))}
    </svg>
  );
}
