package dev.onlooker.witness.store;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;

/**
 * PostgreSQL's Unix socket, as the {@link Socket} that the driver needs. The JDK has only a channel
 * for one, with no timeout. For one thread, though any may close it.
 */
final class UnixSocket extends Socket {
  private static final int BUFFER_BYTES = 64 * 1024;

  private final Path folder;
  private final SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
  private final Selector selector = Selector.open();
  private volatile int timeoutMillis;

  UnixSocket(Path folder) throws IOException {
    this.folder = folder;
  }

  /** The server names its socket after its port, so only the port of {@code place} counts. */
  @Override
  public void connect(SocketAddress place, int timeout) throws IOException {
    Path file = folder.resolve(".s.PGSQL." + ((InetSocketAddress) place).getPort());
    try {
      channel.configureBlocking(false);
      if (!channel.connect(UnixDomainSocketAddress.of(file))) {
        await(SelectionKey.OP_CONNECT, timeout);
        channel.finishConnect();
      }
    } catch (IOException e) {
      close();
      throw new SocketException(file + ": " + e.getMessage());
    }
  }

  private void await(int operation, int millis) throws IOException {
    try {
      channel.register(selector, operation);
      if (selector.select(ready -> {}, millis) == 0) {
        throw new SocketTimeoutException("timed out");
      }
    } catch (ClosedSelectorException | CancelledKeyException e) {
      throw new SocketException("the socket is closed");
    }
  }

  @Override
  public InputStream getInputStream() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        ByteBuffer buffer = ByteBuffer.wrap(into, offset, length);
        int count = channel.read(buffer);
        while (count == 0 && length > 0) {
          await(SelectionKey.OP_READ, timeoutMillis);
          count = channel.read(buffer);
        }
        return count;
      }
    };
  }

  @Override
  public OutputStream getOutputStream() {
    return new OutputStream() {
      @Override
      public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
      }

      @Override
      public void write(byte[] from, int offset, int length) throws IOException {
        for (ByteBuffer rest = ByteBuffer.wrap(from, offset, length); rest.hasRemaining(); ) {
          if (channel.write(rest) == 0) {
            await(SelectionKey.OP_WRITE, timeoutMillis);
          }
        }
      }
    };
  }

  @Override
  public synchronized void setSoTimeout(int millis) {
    timeoutMillis = millis;
  }

  @Override
  public synchronized int getSoTimeout() {
    return timeoutMillis;
  }

  // The driver sets and reads TCP's options, for which a plain Socket would open a TCP socket.

  @Override
  public void setTcpNoDelay(boolean on) {}

  @Override
  public boolean getTcpNoDelay() {
    return true;
  }

  @Override
  public void setKeepAlive(boolean on) {}

  @Override
  public boolean getKeepAlive() {
    return false;
  }

  @Override
  public synchronized int getSendBufferSize() {
    return BUFFER_BYTES;
  }

  @Override
  public synchronized int getReceiveBufferSize() {
    return BUFFER_BYTES;
  }

  @Override
  public boolean isConnected() {
    return channel.isConnected();
  }

  @Override
  public synchronized void close() throws IOException {
    try (channel;
        selector) {
      super.close();
    }
  }
}
