// What the server sends, as docs/service.md and docs/live.md describe it. Offsets are bytes of UTF-8.

interface GrammarDocument {
  name: string;
  text: string;
  siblings: Record<string, string>;
  restrictions: string;
  start: string;
  ignore_case: boolean;
  no_precedence: boolean;
  tagged: boolean;
  unknown: string[];
  tokens?: string;
}

interface Setup {
  editable: boolean;
  max_body: number;
  own: { id: string; name: string; grammar?: GrammarDocument } | null;
  examples: { key: string; title: string; sentence: string; grammar: GrammarDocument }[];
}

interface Agent { role: string; symbol: string }

interface Description {
  weights: boolean;
  filtered: boolean;
  tokens: string;
  engine: string;
  engines: string[];
  agents?: Agent[];
}

interface PlacedMessage { file?: string; line?: number; column?: number; message: string }

interface CheckedGrammar {
  id: string;
  grammar: Description;
  check: {
    kind: string; start: string; rules: number; words: number; omitted_findings: number;
    findings: { line: number; warning: boolean; message: string }[];
  };
  restriction_warnings: PlacedMessage[];
}

type CheckReply = CheckedGrammar | { grammar_error: PlacedMessage };

interface Extent { start: number; end: number }

interface TreeNode extends Extent {
  label?: string;
  text?: string;
  from: number;
  to: number;
  missing?: boolean;
  features?: object;
  tags?: { tag: string }[];
  children?: TreeNode[];
}

interface ParseError extends Extent {
  word: string | null;
  unknown: boolean;
  line: number;
  column: number;
  message: string;
  expected: string[];
  nearest?: string;
  clash?: { line: number };
}

interface Refusal extends Extent { rule: string; restriction: string; restriction_line: number }

interface TracedMessage { from: number; to: number; anti: boolean; wave: number }

interface Reply {
  error?: string;
  length: number;
  status: string;
  count: string;
  next: string[];
  errors: ParseError[];
  messages: number;
  anti_messages: number;
  rejected: number;
  trace?: TracedMessage[];
  goals?: { may: string[]; must: string[] };
}

interface CompletionReply extends Reply {
  completions: string[];
  replace_from: number;
  expressions?: string[];
  begun_expressions?: string[];
  next_labels?: string[];
}

interface TreeReply extends Reply {
  trees?: TreeNode[];
  pieces?: TreeNode[];
  drawings: string[];
  roots?: string[];
  log_weights?: (number | null)[];
  log_total_weight?: number | null;
}

interface RefusalReply extends Reply { refusals: Refusal[] }

interface GoalReply extends Reply { probabilities: Record<string, number>; plans: string[] }

// Browsers have these, but TypeScript 4.8 does not know them.
declare class CompressionStream extends TransformStream<Uint8Array, Uint8Array> { constructor(format: string); }
declare class DecompressionStream extends TransformStream<Uint8Array, Uint8Array> { constructor(format: string); }
