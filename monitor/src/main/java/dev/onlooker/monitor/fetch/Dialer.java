package dev.onlooker.monitor.fetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.ConnectException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Decides how each connection is made: directly or through a proxy, and to which address. */
final class Dialer {
  private static final int MAX_SERVERS = 65_536;
  private static final Duration DOUBT = Duration.ofMinutes(10);

  private record Place(Endpoint server, InetAddress address) {}

  private final Vertx vertx;
  private final FetchSettings settings;
  private final TrustedRoots roots;
  private final NameLookup names;
  private final Cache<Endpoint, InetAddress> lastGood =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_SERVERS).build();
  private final Cache<Place, Boolean> failed =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_SERVERS)
          .expireAfterWrite(DOUBT)
          .build();

  Dialer(Vertx vertx, FetchSettings settings, TrustedRoots roots) {
    this.vertx = vertx;
    this.settings = settings;
    this.roots = roots;
    this.names = new NameLookup(vertx);
  }

  /** The name is looked up every time, so a connection to an address that it has left is unused. */
  <T> Future<T> dial(Endpoint server, AddressRace.Attempt<T> attempt) {
    Optional<ProxyServer> proxy = settings.proxyRules().choose(settings.proxy(), server);
    Endpoint first = proxy.map(ProxyServer::endpoint).orElse(server);
    Function<InetAddress, TcpRoute> route =
        address -> new TcpRoute(server, proxy, address, roots, settings.timeout());
    Optional<InetAddress> literal = first.address();
    if (literal.isPresent()) {
      return attempt.by(route.apply(literal.get()));
    }
    Context context = vertx.getOrCreateContext();
    InetAddress favourite = lastGood.getIfPresent(first);
    return names
        .sourcesOf(first, favourite instanceof Inet6Address)
        .compose(
            sources ->
                new AddressRace<>(
                        context,
                        attempt,
                        route,
                        sources,
                        () -> names.lastResort(first),
                        address -> pastOf(first, address, favourite))
                    .run());
  }

  /** For work that must not be done twice: the next address is tried only if one has no server. */
  <T> Future<T> inTurn(Endpoint server, Function<TcpRoute, Future<T>> conversation) {
    return dial(
        server,
        new AddressRace.Attempt<T>() {
          @Override
          public Future<T> by(TcpRoute route) {
            return conversation
                .apply(route)
                .andThen(
                    done -> {
                      if (done.succeeded()) {
                        worked(route);
                      } else {
                        failed(route);
                      }
                    });
          }

          @Override
          public boolean isFaultOfAddress(Throwable failure) {
            for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
              // Netty adds the address to the exceptions of connecting, and to no others.
              if (cause instanceof ConnectException
                  || cause instanceof NoRouteToHostException
                  || (cause instanceof SocketException
                      && cause.getCause() instanceof SocketException)) {
                return true;
              }
            }
            return false;
          }
        });
  }

  private AddressRace.Past pastOf(Endpoint first, InetAddress address, @Nullable InetAddress good) {
    if (failed.getIfPresent(new Place(first, address)) != null) {
      return AddressRace.Past.FAILED;
    }
    return address.equals(good) ? AddressRace.Past.WORKED : AddressRace.Past.UNKNOWN;
  }

  /** The next connection begins with the same address. */
  void worked(TcpRoute route) {
    lastGood.put(route.firstHop(), route.address());
    failed.invalidate(new Place(route.firstHop(), route.address()));
  }

  /** An address that connects and then gives no answer would win every race, so it goes last. */
  void failed(TcpRoute route) {
    failed.put(new Place(route.firstHop(), route.address()), true);
  }
}
