package dev.onlooker.node.cli.terminal;

/** A command could not do its work. The message names the cause and the next step. */
public final class CommandException extends RuntimeException {
  public CommandException(String message) {
    super(message);
  }
}
