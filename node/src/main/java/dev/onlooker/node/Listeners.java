package dev.onlooker.node;

import dev.onlooker.node.bastion.BastionDialer;
import dev.onlooker.node.bastion.BastionLink;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.node.feature.Audience;
import dev.onlooker.node.feature.Environment;
import dev.onlooker.node.feature.RouteTable;
import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.http.Listener;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.Routes;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Every way in to a node over HTTP: its public listener, its admin listener and its bastions. */
final class Listeners {
  private static final int TOKEN_BYTES = 32;

  final URI url;
  final Optional<URI> adminUrl;

  private final Environment env;
  private final Vertx vertx;
  private final List<Runnable> toStop = new ArrayList<>();

  /** Returns once each one is listening. {@code witnessKey} is asked only for a bastion. */
  Listeners(
      Environment env,
      Vertx vertx,
      BoundPorts ports,
      RouteTable routes,
      Supplier<Signer> witnessKey) {
    this.env = env;
    this.vertx = vertx;
    // The public listener closes first, so that no push comes in while the others drain.
    env.onStop(() -> toStop.forEach(Runnable::run));
    Config config = env.config();
    List<Routes> open = routes.ofPublicListener();
    URI bound = listenInPublic(ports.inPublic(config), open);
    url = bound;
    adminUrl = config.admin().map(admin -> listenForOperators(admin, ports, routes, bound));
    config.bastion().ifPresent(bastion -> serveThrough(bastion, witnessKey, open));
  }

  /** Hazelcast would find this out too, but later and less clearly. */
  static void requireFreeForCluster(Address address) {
    var place = new InetSocketAddress(address.host(), address.port());
    // A Kubernetes pod's own name resolves only once it is ready. The cluster waits for that.
    if (place.isUnresolved()) {
      return;
    }
    try (var probe = new ServerSocket()) {
      probe.bind(place);
    } catch (IOException e) {
      throw StartException.cannotListen("cluster.listen", address, e);
    }
  }

  private URI listenInPublic(Address address, List<Routes> routes) {
    Config config = env.config();
    var listener =
        new Listener(vertx, address, config.admin().isPresent() ? routes : withMetrics(routes));
    config.tls().ifPresent(listener::withTls);
    return start(listener, "listen", config.listen(), Runtime.getRuntime().availableProcessors());
  }

  private URI listenForOperators(
      Config.Admin admin, BoundPorts ports, RouteTable routes, URI publicUrl) {
    Hash token =
        AdminRoutes.hashOf(SecretFile.readOrCreate(admin.tokenFile(), Listeners::newToken));
    var operators = new Audience.Operators(admin.listen(), token, publicUrl);
    return start(
        new Listener(vertx, ports.forOperators(admin), routes.ofAdminListener(operators)),
        "admin.listen",
        admin.listen(),
        1);
  }

  private void serveThrough(
      Config.Bastion bastion, Supplier<Signer> witnessKey, List<Routes> routes) {
    var dialer =
        new BastionDialer(
            bastion.keyFile().map(Listeners::bastionKey).orElseGet(witnessKey),
            env.config().http());
    for (Address address : bastion.addresses()) {
      var link = new BastionLink(address, dialer, bastion.ping(), vertx, routes);
      link.behind(env.config().trustedProxies()).start(env.metrics());
      toStop.add(link::close);
    }
  }

  private static Signer bastionKey(Path file) {
    try {
      return PemKeys.read(
          SecretFile.readOrCreate(file, () -> PemKeys.write(SigningKey.generate())));
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  private static String newToken() {
    byte[] random = new byte[TOKEN_BYTES];
    new SecureRandom().nextBytes(random);
    return HexFormat.of().formatHex(random) + "\n";
  }

  private List<Routes> withMetrics(List<Routes> routes) {
    return Stream.concat(routes.stream(), Stream.of(NodeRoutes.metrics(env.metrics()))).toList();
  }

  private URI start(Listener listener, String key, Address address, int eventLoops) {
    URI url = listen(listener.behind(env.config().trustedProxies()), key, address, eventLoops);
    toStop.add(listener::close);
    return url;
  }

  /** Returns its URL. {@code key} is the setting that gave the address. */
  static URI listen(Listener listener, String key, Address address, int eventLoops) {
    return listener
        .start(eventLoops)
        .recover(e -> Future.failedFuture(StartException.cannotListen(key, address, e)))
        .await()
        .url();
  }
}
