package dev.onlooker.node.cli.terminal;

/** The exit codes that every command shares. */
public final class ExitCode {
  /** Done, or verified. */
  public static final int OK = 0;

  /** Failed, or not verified. */
  public static final int FAILED = 1;

  /** A mistake in the arguments or the configuration. */
  public static final int WRONG_USAGE = 2;

  private ExitCode() {}
}
