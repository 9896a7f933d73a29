package dev.onlooker.witness.store;

import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import javax.net.SocketFactory;

/** Makes sockets to a PostgreSQL server on this machine. The driver finds it by its name. */
@Internal
public final class UnixSocketFactory extends SocketFactory {
  private final Path folder;

  /** {@code folder} is one of the server's {@code unix_socket_directories}. */
  public UnixSocketFactory(String folder) {
    this.folder = Path.of(folder);
  }

  @Override
  public Socket createSocket() throws IOException {
    return new UnixSocket(folder);
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    return connected(port);
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress from, int fromPort)
      throws IOException {
    return connected(port);
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    return connected(port);
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress from, int fromPort)
      throws IOException {
    return connected(port);
  }

  private Socket connected(int port) throws IOException {
    Socket socket = createSocket();
    socket.connect(new InetSocketAddress(port));
    return socket;
  }
}
