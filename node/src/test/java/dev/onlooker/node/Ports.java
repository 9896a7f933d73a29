package dev.onlooker.node;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.atomic.AtomicInteger;

/** Ports for servers that must know theirs before they start. */
public final class Ports {
  /** Below the range that the system hands out, so that no outgoing connection takes one. */
  private static final AtomicInteger NEXT =
      new AtomicInteger(
          20_000
              + Integer.parseInt(System.getProperty("onlooker.fork", "1")) % 4 * 3000
              + (int) (ProcessHandle.current().pid() % 15) * 100);

  private Ports() {}

  public static int free() {
    while (true) {
      try (var probe =
          new ServerSocket(NEXT.incrementAndGet(), 1, InetAddress.getLoopbackAddress())) {
        return probe.getLocalPort();
      } catch (IOException taken) {
        // Try the next.
      }
    }
  }
}
