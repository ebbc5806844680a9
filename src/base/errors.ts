/** A fault in what the user gave. Its message names the cause and needs no stack trace. */
export class SchedsimError extends Error {
  override name = 'SchedsimError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
};

/** The `code` of one of Node's errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Why something failed, in words, whatever was thrown. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[codeOf(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}

/** Runs `work`, and puts `where` in front of the message of any SchedsimError from it. */
export function within<Result>(where: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw located(where, error);
  }
}

export function located(where: string, error: unknown): unknown {
  return error instanceof SchedsimError ? new SchedsimError(`${where}: ${error.message}`, { cause: error }) : error;
}
