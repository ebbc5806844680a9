import type { Read } from './reads.ts';

/** What a user's file is to export by default. */
export interface FileKind<Export> {
  /** These two are for errors. */
  readonly noun: string;
  readonly example: string;
  checked(exported: unknown): Export;
}

/** What a command that is given as a policy begins with. */
export const EXEC = 'exec:';

/** Where a policy, or a measure, that was loaded from a file came from. */
export interface PolicySource<Export = unknown> {
  /** Absolute paths: the policy's own file first, and then the others that it imports, packages aside. */
  readonly files: readonly string[];
  /** The hash of those files, which stays the same when their folder moves. */
  readonly code: string;
  /** What else it read as it was loaded. */
  readonly reads: readonly Read[];
  /** For a policy in another process: what its runs have read since this was last asked. */
  takeReads?(): Read[];
  /** For `exec:COMMAND`, whose `files` are only those that it declares. */
  readonly command?: { readonly reference: string; readonly folder: string };
  /** The hash of the code and of what those reads gave. */
  readonly sha256: string;
  /** Runs the files again, so that not even a variable at their top level outlives a run. They may read other data. */
  fresh(): { readonly policy: Export; readonly sha256: string };
}
