'use strict';
// Names from the model only ever become text nodes, never markup.
const run = JSON.parse(document.getElementById('run').textContent);
const grouped = (number) => number.toLocaleString('en-US');

const clipped = (text) => (text.length > 44 ? `${text.slice(0, 43)}…` : text);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(3)) element.append(child);
  return element;
}
const html = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function heading() {
  const defines = Object.entries(run.defines).map(([name, value]) => `${name}=${value}`);
  const figures = [['status', run.status], ['states', run.states], ['edges', run.edges], ['depth', run.depth],
    ['deadlocks', run.deadlocks], ['seconds', run.seconds]].filter(([, value]) => value !== undefined);
  return [
    html('h1', {}, run.model),
    html('p', {class: 'faint'}, [...defines, run.methods ? 'decide' : `reduction ${run.reduction_text}`].join(' · ')),
    html('div', {class: 'figures'}, figures.map(([name, value]) => html('div', {}, html('b', {}, grouped(value)), name))),
    html('table', {class: 'facts'}, run.facts.filter(([label]) => !['states', 'edges', 'depth', 'time'].includes(label))
      .map(([label, text]) => html('tr', {}, html('td', {class: 'faint'}, label), html('td', {}, text)))),
    run.warnings.length ? [html('h2', {}, 'Warnings'), html('pre', {class: 'warnings'}, run.warnings.join('\n'))] : [],
  ];
}

function traceTitle(property) {
  const kind = property.verdict === 'false' ? 'counterexample' : 'witness';
  return `${kind} of ${grouped(property.trace_length)} step${property.trace_length === 1 ? '' : 's'}`;
}

function verdicts() {
  if (run.properties.length === 0) return [];
  const rows = run.properties.map((property, slot) => html('tr', {},
    html('td', {}, property.name),
    html('td', {class: 'faint'}, property.kind.includes('_') ? 'examination' : property.kind),
    html('td', {class: property.verdict}, String(property.value ?? property.verdict) +
      (property.reason ? ` (${property.reason})` : '') +
      (property.never_enabled ? ` (never enabled: ${property.never_enabled.join(', ')})` : '')),
    html('td', {class: 'faint'}, property.method ? `by ${property.method}` : []),
    html('td', {}, 'trace_length' in property ? html('a', {href: `#trace-${slot}`}, traceTitle(property)) : [])));
  const proofs = run.properties.filter(({proof}) => proof).map(({name, proof}) =>
    html('section', {}, html('h2', {}, `${name}: proved by`), html('pre', {}, proof.join('\n'))));
  return [html('h2', {}, 'Verdicts'), html('table', {}, rows), proofs];
}

function layerChart() {
  const [width, height, top, bottom] = [640, 230, 20, 20];
  const most = Math.max(1, ...run.layers);
  const step = width / run.layers.length;
  const bars = run.layers.map((states, index) => {
    const tall = states / most * (height - top - bottom);
    const first = index * run.layers_per_bar;
    const depths = run.layers_per_bar === 1 ? first : `${first} to ${first + run.layers_per_bar - 1}`;
    return svg('rect', {class: 'column', x: index * step, y: height - bottom - tall, width: step * 0.85, height: tall},
      svg('title', {}, `depth ${depths}: ${grouped(states)}`));
  });
  const unit = run.layers_per_bar === 1 ? 'a layer' : `${grouped(run.layers_per_bar)} layers`;
  return html('div', {}, html('h2', {}, 'States per layer'),
    svg('svg', {viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': 'States per layer'}, bars,
      svg('text', {class: 'faint', x: 0, y: 12}, `at most ${grouped(most)} in ${unit}`),
      svg('text', {class: 'faint', x: 0, y: height - 4}, 'depth 0'),
      svg('text', {class: 'faint', x: width, y: height - 4, 'text-anchor': 'end'}, grouped(run.depth))));
}

function firingTable() {
  const most = run.firings.reduce((largest, {count}) => Math.max(largest, count), 1);
  const rows = [...run.firings].sort((a, b) => b.count - a.count).map(({name, statement, count}) => html('tr', {},
    html('td', {}, name, statement ? html('span', {class: 'faint'}, ` ${clipped(statement)}`) : []),
    html('td', {class: count === 0 ? 'number false' : 'number'}, grouped(count)),
    html('td', {class: 'bar'}, html('div', {style: `width: ${count / most * 100}%`}))));
  return html('div', {}, html('h2', {}, 'Firings per transition'),
    html('div', {class: 'scroll'}, html('table', {style: 'width: 100%'}, rows)));
}

// A lane per thread, in the order of first appearance, with the frames between which it lives.
function lanesOf(frames) {
  const lanes = new Map();
  const {threads, processes} = frames[0];
  for (const pid of Object.keys(processes ?? threads ?? {net: 0})) {
    lanes.set(pid, {from: 0, name: processes ? `${processes[pid].process} ${pid}` : pid});
  }
  frames.forEach((frame, index) => {
    for (const [pid, name] of Object.entries(frame.names ?? {})) {
      if (!lanes.has(pid)) lanes.set(pid, {from: index, name});
    }
    for (const pid of frame.actors ?? []) {
      if (!lanes.has(pid)) lanes.set(pid, pid in threads ? {from: 0, name: pid} : {from: 0, to: 0, name: pid});
    }
    for (const pid of frame.ended ?? []) lanes.set(pid, {from: 0, name: pid, ...lanes.get(pid), to: index});
  });
  return lanes;
}

function sequenceDiagram(diagram, choose) {
  const {frames, skipped} = diagram;
  const lanes = lanesOf(frames);
  const longest = (texts) => Math.max(...texts.map((text) => text.length));
  const labels = frames.map((frame, index) =>
    index === 0 ? (skipped ? `after ${skipped} steps` : 'start') :
      `${skipped + index}. ${frame.statement ? `line ${frame.line}` : frame.transition}`);
  const [rowHeight, left] = [28, 24 + 7.5 * longest(labels)];
  // A row has one statement, which may run across the lanes to its right.
  let right = left;
  for (const lane of lanes.values()) {
    const half = Math.max(32, 10 + 3.5 * lane.name.length);
    lane.x = right + half;
    right = lane.x + half;
  }
  const textEnds = frames.filter((frame) => frame.statement).map((frame) =>
    Math.max(...frame.actors.map((pid) => lanes.get(pid).x)) + 7.3 * clipped(frame.statement).length);
  const [width, height] = [Math.max(640, right + 24, ...textEnds.map((end) => end + 16)), rowHeight * frames.length];
  const y = (index) => rowHeight * (index + 0.5);
  const x = (pid) => lanes.get(pid).x;

  const rows = frames.map((frame, index) => {
    const row = svg('rect', {class: 'row', x: 0, y: rowHeight * index, width, height: rowHeight});
    row.addEventListener('click', () => choose(index));
    return row;
  });
  const lifelines = [...lanes.values()].map((lane) =>
    svg('line', {class: 'lane', x1: lane.x, x2: lane.x, y1: y(lane.from), y2: 'to' in lane ? y(lane.to) : height}));
  const marks = frames.map((frame, index) => {
    const at = y(index);
    const actors = (index > 0 && lanes.has('net') ? ['net'] : frame.actors ?? []).map(x);
    return [
      svg('text', {x: 8, y: at + 4}, labels[index]),
      actors.length > 1 ? svg('path', {class: 'link', d: `M${Math.min(...actors)} ${at}H${Math.max(...actors)}`}) : [],
      (frame.spawned ?? []).map((pid) => svg('path',
        {class: 'spawn', d: `M${x(pid.replace(/\.\d+$/, ''))} ${at}H${x(pid)}m-7 -5l7 5l-7 5`})),
      actors.map((cx) => svg('circle', {class: 'actor', cx, cy: at, r: 4.5})),
      frame.statement ? svg('text', {class: frame.failed_assertion ? 'source failed' : 'source', x: Math.max(...actors) + 10, y: at - 3},
        clipped(frame.statement)) : [],
      (frame.ended ?? []).map((pid) => svg('path', {class: 'exit', d: `M${x(pid) - 7} ${at - 7}l14 14m0 -14l-14 14`})),
    ];
  });
  const loopRow = diagram.loop_start - skipped + 1;
  const loop = loopRow > 0 && loopRow < frames.length ? svg('path', {class: 'loop', d: `M0 ${rowHeight * loopRow}H${width}`}) : [];
  const heads = [...lanes.values()].map((lane) => svg('text', {x: lane.x, y: 18, 'text-anchor': 'middle'}, lane.name));
  const view = html('div', {class: 'scroll framed'},
    svg('svg', {class: 'heads', width, height: 28}, svg('text', {class: 'faint', x: 8, y: 18}, 'thread'), heads),
    svg('svg', {width, height}, rows, svg('g', {'pointer-events': 'none'}, lifelines, marks, loop)));
  return {view, rows, rowHeight, lanes};
}

function traceSection(diagram) {
  const property = run.properties[diagram.slot];
  const title = property ? `${property.name}: ${traceTitle(property)}` :
    `Model error at ${run.error.file}:${run.error.line}:${run.error.column}: ${run.error.message}`;
  const [position, changes, tree] = [html('span', {class: 'faint position'}), html('pre', {class: 'changes'}), html('pre', {class: 'tree'})];
  const [back, forward] = [html('button', {class: 'back'}, '← Back'), html('button', {class: 'forward'}, 'Step →')];
  const last = diagram.frames.length - 1;
  const {view, rows, rowHeight, lanes} = sequenceDiagram(diagram, show);
  let current = 0;

  function show(index) {
    rows[current].classList.remove('chosen');
    current = Math.max(0, Math.min(last, index));
    rows[current].classList.add('chosen');
    const frame = diagram.frames[current];
    position.textContent = `step ${diagram.skipped + current} of ${diagram.skipped + last}`;
    changes.textContent = current === 0 ? 'The first state.' : [frame.text,
      ...frame.tests ? [`is ${frame.tests.join(', then ')}`] : [],
      ...frame.removed.map((token) => `− ${token}`), ...frame.added.map((token) => `+ ${token}`),
      ...Object.entries(frame.changed ?? {}).map(([path, value]) => `${path} = ${value}`),
      ...frame.failed_assertion ? [`fails at line ${frame.failed_assertion.line}: ${frame.failed_assertion.statement}`] : []].join('\n');
    tree.textContent = frame.tree.join('\n');
    view.scrollTop = Math.min(Math.max(view.scrollTop, rowHeight * (current + 2) - view.clientHeight), rowHeight * current);
    const lane = lanes.get(frame.thread)?.x;
    if (lane < view.scrollLeft || lane > view.scrollLeft + view.clientWidth - 40) view.scrollLeft = lane - view.clientWidth / 3;
  }
  back.addEventListener('click', () => show(current - 1));
  forward.addEventListener('click', () => show(current + 1));
  const section = html('section', {id: `trace-${diagram.slot}`, tabindex: 0}, html('h2', {}, title),
    diagram.loop_text ? html('p', {}, diagram.loop_text) : [],
    html('div', {class: 'pair'}, view,
      html('div', {}, html('div', {}, back, forward, position), changes, html('p', {class: 'faint'}, run.folded ? 'State after this step' : 'Pid-tree after this step'), tree)));
  section.addEventListener('keydown', (event) => {
    const move = {ArrowLeft: -1, ArrowRight: 1}[event.key];
    if (move) show(current + move);
  });
  requestAnimationFrame(() => show(current));
  show(last);
  return section;
}

document.title = `${run.model} · pidmc`;
build(document.getElementById('report'), {}, [heading(), verdicts(), run.diagrams.map(traceSection),
  html('div', {class: 'pair'}, run.layers ? layerChart() : [], run.firings ? firingTable() : [])]);
