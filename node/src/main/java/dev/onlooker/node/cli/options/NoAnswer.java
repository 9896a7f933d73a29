package dev.onlooker.node.cli.options;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;

/**
 * Says why a command cannot reach the node of its configuration: that node is not running, or has
 * been running since before the file was changed.
 */
@Internal
public final class NoAnswer {
  private static final int CONNECT_MILLIS = 1000;

  private NoAnswer() {}

  /** {@code symptom} is what the command found, such as a missing token or a refused connection. */
  public static String explain(String symptom, Config config) {
    if (config.admin().isPresent()
        && accepts(config.listen())
        && !accepts(config.admin().get().listen())) {
      return "the node at "
          + config.listen()
          + " has no admin listener at "
          + config.admin().get().listen()
          + "; restart the node, since a new admin.listen takes effect only then";
    }
    return symptom
        + "; start it with \"onlooker run\" or, if it has been running since before the"
        + " configuration changed, restart it";
  }

  private static boolean accepts(Address listen) {
    try (var socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(
          new InetSocketAddress(listen.isWildcard() ? "127.0.0.1" : listen.host(), listen.port()),
          CONNECT_MILLIS);
      return true;
    } catch (IOException e) {
      return false;
    }
  }
}
