package dev.onlooker.monitor.fetch;

import io.netty.resolver.HostsFileEntriesProvider;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.dns.AddressResolverOptions;
import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The hosts file as it is now. Vert.x reads it once, and gives one address of each name. */
final class HostsFile {
  private static final long FRESH = TimeUnit.SECONDS.toNanos(2);

  private final Vertx vertx;
  private final AddressResolverOptions options;
  private @Nullable Future<HostsFileEntriesProvider> entries;
  private @Nullable Future<HostsFileEntriesProvider> reading;
  private long readAt;

  HostsFile(Vertx vertx, AddressResolverOptions options) {
    this.vertx = vertx;
    this.options = options;
  }

  Future<List<InetAddress>> addressesOf(String name) {
    return current()
        .map(file -> Stream.of(file.ipv4Entries(), file.ipv6Entries()))
        .map(families -> families.flatMap(family -> in(family, name)).toList());
  }

  private static Stream<InetAddress> in(Map<String, List<InetAddress>> family, String name) {
    return family.getOrDefault(name, List.of()).stream();
  }

  /** Only the first request waits for a worker, since they may all be busy. */
  private synchronized Future<HostsFileEntriesProvider> current() {
    long now = System.nanoTime();
    if (reading == null || (reading.isComplete() && now - readAt > FRESH)) {
      entries = reading;
      readAt = now;
      reading = vertx.executeBlocking(this::read, false);
    }
    return reading.isComplete() || entries == null ? reading : entries;
  }

  private HostsFileEntriesProvider read() throws IOException {
    HostsFileEntriesProvider.Parser parser = HostsFileEntriesProvider.parser();
    if (options.getHostsPath() != null) {
      return parser.parseSilently(new File(options.getHostsPath()));
    }
    return options.getHostsValue() == null
        ? parser.parseSilently()
        : parser.parse(new StringReader(options.getHostsValue().toString()));
  }
}
