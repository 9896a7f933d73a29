package dev.onlooker.node.cli;

/** A command could not do its work. The message names the cause and the next step. */
final class CommandException extends RuntimeException {
  CommandException(String message) {
    super(message);
  }
}
