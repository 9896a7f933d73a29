package dev.onlooker.monitor.fetch;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslProvider;
import io.vertx.core.net.JdkSSLEngineOptions;
import io.vertx.core.spi.tls.DefaultSslContextFactory;
import io.vertx.core.spi.tls.SslContextFactory;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSessionContext;

/**
 * TLS that asks for one name and checks the certificate against it, whatever address the client
 * connects to. Vert.x's mail and WebSocket clients have one setting for both.
 */
final class NamedTls extends JdkSSLEngineOptions {
  private final String name;

  NamedTls(String name) {
    this.name = name;
  }

  @Override
  public JdkSSLEngineOptions copy() {
    return this;
  }

  @Override
  public SslContextFactory sslContextFactory() {
    return new DefaultSslContextFactory(SslProvider.JDK, false) {
      @Override
      public SslContext create() throws SSLException {
        return new Named(super.create());
      }
    };
  }

  private final class Named extends SslContext {
    private final SslContext plain;

    Named(SslContext plain) {
      this.plain = plain;
    }

    @Override
    public SSLEngine newEngine(ByteBufAllocator buffers, String address, int port) {
      return plain.newEngine(buffers, name, port);
    }

    @Override
    public SSLEngine newEngine(ByteBufAllocator buffers) {
      return plain.newEngine(buffers, name, -1);
    }

    @Override
    public boolean isClient() {
      return plain.isClient();
    }

    @Override
    public List<String> cipherSuites() {
      return plain.cipherSuites();
    }

    @Override
    @SuppressWarnings("deprecation") // It is still abstract.
    public io.netty.handler.ssl.ApplicationProtocolNegotiator applicationProtocolNegotiator() {
      return plain.applicationProtocolNegotiator();
    }

    @Override
    public SSLSessionContext sessionContext() {
      return plain.sessionContext();
    }
  }
}
