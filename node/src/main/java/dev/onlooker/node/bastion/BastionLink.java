package dev.onlooker.node.bastion;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.TrustedProxies;
import dev.onlooker.node.http.Listener;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.crypto.SigningException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpConnection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stays connected to one bastion. The bastion speaks HTTP/2 as a client, so its bytes are passed to
 * a listener of this link's own, on loopback. That listener pings; silence means a dead connection.
 */
public final class BastionLink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BastionLink.class);
  private static final Duration FIRST_RETRY = Duration.ofMillis(250);
  private static final int MAX_DOUBLINGS = 7;
  private static final int PINGS_OF_SILENCE = 2;

  private final Address bastion;
  private final BastionDialer dialer;
  private final Duration ping;
  private final Vertx vertx;
  private final Listener listener;
  private final Thread thread = new Thread(this::stayConnected, "onlooker-bastion");
  private volatile Socket current = new Socket();
  private volatile boolean connected;
  private volatile boolean closed;
  private int failures;

  public BastionLink(
      Address bastion, BastionDialer dialer, Duration ping, Vertx vertx, List<Routes> routes) {
    this.bastion = bastion;
    this.dialer = dialer;
    this.ping = ping;
    this.vertx = vertx;
    this.listener = new Listener(vertx, new Address("127.0.0.1", 0), routes);
  }

  /** For proxies that stand in front of the bastion. */
  public BastionLink behind(TrustedProxies proxies) {
    listener.behind(proxies);
    return this;
  }

  public void start(Metrics metrics) {
    metrics.gauge(
        "onlooker.bastion.connected",
        "Whether a bastion is taking requests for this node",
        () -> connected ? 1 : 0,
        "bastion",
        bastion.toString());
    listener.forLinks(this::keepPinging).start(1).await();
    thread.setDaemon(true);
    thread.start();
  }

  private void keepPinging(HttpConnection connection) {
    long timer =
        vertx.setPeriodic(
            ping.toMillis(),
            id ->
                Future.succeededFuture()
                    .compose(none -> connection.ping(Buffer.buffer(new byte[8]))));
    connection.closeHandler(none -> vertx.cancelTimer(timer));
  }

  private void stayConnected() {
    while (!closed) {
      try {
        serve();
      } catch (IOException | GeneralSecurityException | SigningException e) {
        if (!closed && (connected || failures == 0)) {
          LOG.warn(
              "{} the bastion {}: {}; trying again (this node's key hash is {})",
              connected ? "lost" : "cannot connect to",
              bastion,
              Fetcher.describe(e),
              dialer.keyHash());
        }
      }
      failures = connected ? 1 : failures + 1;
      connected = false;
      try {
        long wait = FIRST_RETRY.toMillis() << Math.min(failures - 1, MAX_DOUBLINGS);
        Thread.sleep(ThreadLocalRandom.current().nextLong(wait / 2, wait));
      } catch (InterruptedException closing) {
        return;
      }
    }
  }

  /** Tries each of the bastion's addresses, until one has served. */
  private void serve() throws IOException, GeneralSecurityException {
    InetAddress[] addresses = InetAddress.getAllByName(bastion.host());
    for (int i = 0; ; i++) {
      try {
        serveAt(addresses[i]);
      } catch (IOException e) {
        if (connected || closed || i == addresses.length - 1) {
          throw e;
        }
      }
    }
  }

  private void serveAt(InetAddress address) throws IOException, GeneralSecurityException {
    current = new Socket();
    try (Socket plain = current;
        var local = new Socket()) {
      Socket remote = dialer.dial(plain, bastion, address);
      // In TLS 1.3 a bastion refuses a key only after the handshake, so its first byte is the
      // proof.
      int first = remote.getInputStream().read();
      if (first < 0) {
        throw new IOException("it closed the connection");
      }
      local.connect(new InetSocketAddress(listener.url().getHost(), listener.url().getPort()));
      local.setTcpNoDelay(true);
      local.getOutputStream().write(first);
      plain.setSoTimeout(
          (int) Math.min(ping.multipliedBy(PINGS_OF_SILENCE).toMillis(), Integer.MAX_VALUE));
      connected = true;
      LOG.info("serving through the bastion at https://{}/{}/", bastion, dialer.keyHash());
      var answers = new Thread(() -> passAnswers(local, remote, plain), "onlooker-bastion-answers");
      answers.setDaemon(true);
      answers.start();
      remote.getInputStream().transferTo(local.getOutputStream());
      throw new IOException("it closed the connection");
    }
  }

  private static void passAnswers(Socket local, Socket remote, Socket plain) {
    try (plain) {
      local.getInputStream().transferTo(remote.getOutputStream());
    } catch (IOException e) {
      // The other direction fails too, and reports it.
    }
  }

  @Override
  public void close() {
    closed = true;
    listener.close();
    thread.interrupt();
    try {
      current.close();
    } catch (IOException e) {
      LOG.debug("closing the connection to {}", bastion, e);
    }
  }
}
