package dev.onlooker.node.demo;

/** The demo did not get to its end. */
public final class DemoException extends RuntimeException {
  DemoException(String message) {
    super(message);
  }
}
