package dev.onlooker.monitor.fetch;

import io.netty.channel.Channel;
import io.netty.channel.socket.SocketChannel;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.vertx.core.Vertx;
import io.vertx.core.dns.AddressResolverOptions;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.impl.HttpClientConnection;
import io.vertx.core.internal.VertxInternal;

/** All that the client needs from below Vert.x's public API, which an upgrade may move. */
final class VertxInternals {
  private VertxInternals() {}

  static AddressResolverOptions resolverOptions(Vertx vertx) {
    return ((VertxInternal) vertx).nameResolver().options();
  }

  /** For a resolver that runs on one of its event loops. */
  static DnsNameResolverBuilder resolverOn(Vertx vertx) {
    var inner = (VertxInternal) vertx;
    return new DnsNameResolverBuilder(inner.nettyEventLoopGroup().next())
        .datagramChannelFactory(inner.transport().datagramChannelFactory())
        .socketChannelFactory(
            () -> (SocketChannel) inner.transport().channelFactory(false).newChannel());
  }

  static Channel channelOf(HttpConnection connection) {
    return ((HttpClientConnection) connection).channelHandlerContext().channel();
  }
}
