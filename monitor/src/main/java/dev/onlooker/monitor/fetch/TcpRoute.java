package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import io.netty.util.NetUtil;
import io.vertx.core.http.HttpConnectOptions;
import io.vertx.core.net.ClientOptionsBase;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.ProxyOptions;
import io.vertx.core.net.SocketAddress;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Optional;

/** One way to a server: an address of its own, or an address of its proxy. */
@Internal
public final class TcpRoute {
  /** An address that is silent gets this share of the timeout, so that others have their turn. */
  private static final int SHARES = 3;

  private final Endpoint server;
  private final Optional<ProxyServer> proxy;
  private final InetAddress address;
  private final TrustedRoots roots;
  private final Duration timeout;

  TcpRoute(
      Endpoint server,
      Optional<ProxyServer> proxy,
      InetAddress address,
      TrustedRoots roots,
      Duration timeout) {
    this.server = server;
    this.proxy = proxy;
    this.address = address;
    this.roots = roots;
    this.timeout = timeout;
  }

  /** The host to give the client. A proxy is told the name, and looks it up itself. */
  public String host() {
    return proxy.isPresent() ? server.host() : Endpoint.bracketed(NetUtil.toAddressString(address));
  }

  /** Sets the proxy and the roots, and has TLS check the server's name and not {@link #host}. */
  public void applyTo(ClientOptionsBase options) {
    options.setTrustOptions(roots);
    options.setSslEngineOptions(new NamedTls(server.name()));
    options.setConnectTimeout(
        (int) Math.min(Math.max(1, timeout.toMillis() / SHARES), Integer.MAX_VALUE));
    proxyOptions().ifPresent(options::setProxyOptions);
  }

  /** For one HTTP connection, whose options already name the server. */
  public void applyTo(HttpConnectOptions options) {
    options.setServer(SocketAddress.inetSocketAddress(server.port(), host()));
    if (server.isTls()) {
      options.setSslOptions(new ClientSSLOptions().setTrustOptions(roots));
    }
    proxyOptions().ifPresent(options::setProxyOptions);
  }

  Optional<ProxyOptions> proxyOptions() {
    return proxy.map(through -> through.options(NetUtil.toAddressString(address), roots));
  }

  Endpoint firstHop() {
    return proxy.map(ProxyServer::endpoint).orElse(server);
  }

  InetAddress address() {
    return address;
  }
}
