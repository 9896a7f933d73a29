package dev.onlooker.monitor.fetch;

import io.netty.resolver.ResolvedAddressTypes;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.SequentialDnsServerAddressStreamProvider;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.dns.AddressResolverOptions;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Finds all the addresses of a name, and keeps none for longer than its TTL. Vert.x's client keeps
 * the first one for as long as it is in use.
 */
final class NameLookup {
  /** As in curl. It also bounds an alias whose TTL is shorter than that of its addresses. */
  private static final int MAX_TTL_SECONDS = 60;

  private static final int MAX_NAMES = 4096;
  private static final int SYSTEM_THREADS = 4;

  /** One place to look. It fails, or gives at least one address. */
  interface Source extends Supplier<Future<List<InetAddress>>> {}

  private final Vertx vertx;
  private final AddressResolverOptions options;
  private final HostsFile hosts;
  private final Map<ResolvedAddressTypes, DnsNameResolver> resolvers =
      new EnumMap<>(ResolvedAddressTypes.class);
  private final Map<String, Future<List<InetAddress>>> asked = new ConcurrentHashMap<>();
  private final ThreadPoolExecutor systemThreads =
      new ThreadPoolExecutor(
          SYSTEM_THREADS,
          SYSTEM_THREADS,
          10,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          new DefaultThreadFactory("onlooker-names", true));

  NameLookup(Vertx vertx) {
    this.vertx = vertx;
    this.options = VertxInternals.resolverOptions(vertx);
    this.hosts = new HostsFile(vertx, options);
    systemThreads.allowCoreThreadTimeOut(true);
  }

  /** Where to look, in order. The second family is asked for only if the first does not serve. */
  Future<List<Source>> sourcesOf(Endpoint server, boolean ipv6First) {
    if (Boolean.getBoolean("vertx.disableDnsResolver")
        || System.getProperty("jdk.net.hosts.file") != null) {
      return Future.succeededFuture(List.of(() -> askTheSystem(server.host())));
    }
    if (server.isLocalhost()) {
      return Future.succeededFuture(given(List.of(NetUtil.LOCALHOST4, NetUtil.LOCALHOST6)));
    }
    Source ipv4 = () -> askDns(server.host(), ResolvedAddressTypes.IPV4_ONLY);
    Source ipv6 = () -> askDns(server.host(), ResolvedAddressTypes.IPV6_ONLY);
    List<Source> dns = ipv6First ? List.of(ipv6, ipv4) : List.of(ipv4, ipv6);
    return hosts.addressesOf(server.name()).map(listed -> listed.isEmpty() ? dns : given(listed));
  }

  private static List<Source> given(List<InetAddress> addresses) {
    return List.of(() -> Future.succeededFuture(addresses));
  }

  /** For a name that DNS lacks: the machine may know it by mDNS, a VPN or a directory. */
  Future<List<InetAddress>> lastResort(Endpoint server) {
    return hasOwnServers() ? Future.succeededFuture(List.of()) : askTheSystem(server.host());
  }

  private boolean hasOwnServers() {
    return options.getServers() != null && !options.getServers().isEmpty();
  }

  /** The call blocks, so it has threads of its own, and requests for one name share it. */
  private synchronized Future<List<InetAddress>> askTheSystem(String name) {
    Future<List<InetAddress>> shared = asked.get(name);
    if (shared != null) {
      return shared;
    }
    if (asked.size() >= MAX_NAMES) {
      return Future.failedFuture("too many names are being looked up");
    }
    Promise<List<InetAddress>> found = Promise.promise();
    asked.put(name, found.future());
    systemThreads.execute(
        () -> {
          try {
            found.complete(List.of(InetAddress.getAllByName(name)));
          } catch (UnknownHostException e) {
            found.fail(e);
          } finally {
            asked.remove(name);
          }
        });
    return found.future();
  }

  private Future<List<InetAddress>> askDns(String name, ResolvedAddressTypes family) {
    Promise<List<InetAddress>> found = Promise.promise();
    var answer = resolver(family).resolveAll(name);
    var unused = answer.addListener(done -> found.complete(answer.getNow(), answer.cause()));
    return found.future();
  }

  /** Made when first needed. Its socket closes with its event loop. */
  private synchronized DnsNameResolver resolver(ResolvedAddressTypes family) {
    return resolvers.computeIfAbsent(family, this::newResolver);
  }

  private DnsNameResolver newResolver(ResolvedAddressTypes family) {
    var builder =
        VertxInternals.resolverOn(vertx)
            .resolvedAddressTypes(family)
            .hostsFileEntriesResolver((name, types) -> null)
            .optResourceEnabled(options.isOptResourceEnabled())
            .queryTimeoutMillis(options.getQueryTimeout())
            .consolidateCacheSize(MAX_NAMES)
            .ttl(0, MAX_TTL_SECONDS);
    if (hasOwnServers()) {
      builder.nameServerProvider(
          new SequentialDnsServerAddressStreamProvider(
              options.getServers().stream().map(NameLookup::nameServer).toList()));
    }
    if (options.getSearchDomains() != null) {
      builder.searchDomains(options.getSearchDomains());
    }
    return builder.build();
  }

  /** In the form of Vert.x's options: an address, perhaps with a port. */
  private static InetSocketAddress nameServer(String text) {
    int colon = text.lastIndexOf(':');
    return new InetSocketAddress(
        NetUtil.createInetAddressFromIpAddressString(colon < 0 ? text : text.substring(0, colon)),
        colon < 0 ? 53 : Integer.parseInt(text.substring(colon + 1)));
  }
}
