package dev.onlooker.node;

import dev.onlooker.node.bastion.BastionDialer;
import dev.onlooker.node.bastion.BastionLink;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.http.Listener;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.URI;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Every way in to a node over HTTP: its public listener, its admin listener and its bastions. */
final class Listeners implements AutoCloseable {
  private static final int TOKEN_BYTES = 32;

  private final Config config;
  private final BoundPorts ports;
  private final Vertx vertx;
  private final Metrics metrics;
  private final List<Runnable> toStop = new ArrayList<>();

  Listeners(Config config, BoundPorts ports, Vertx vertx, Metrics metrics) {
    this.ports = ports;
    this.config = config;
    this.vertx = vertx;
    this.metrics = metrics;
  }

  /** Returns its URL. */
  URI listenInPublic(List<Routes> routes) {
    var listener =
        new Listener(
            vertx,
            ports.inPublic(config),
            config.admin().isPresent() ? routes : withMetrics(routes));
    config.tls().ifPresent(listener::withTls);
    return start(listener, "listen", config.listen(), Runtime.getRuntime().availableProcessors());
  }

  /** {@code routes} is given the hash of the token. Returns its URL. */
  URI listenForOperators(Config.Admin admin, Function<Hash, List<Routes>> routes) {
    Hash token =
        AdminRoutes.hashOf(SecretFile.readOrCreate(admin.tokenFile(), Listeners::newToken));
    return start(
        new Listener(vertx, ports.forOperators(admin), withMetrics(routes.apply(token))),
        "admin.listen",
        admin.listen(),
        1);
  }

  void serveThrough(Config.Bastion bastion, Supplier<Signer> witnessKey, List<Routes> routes) {
    var dialer =
        new BastionDialer(
            bastion.keyFile().map(Listeners::bastionKey).orElseGet(witnessKey), config.http());
    for (Address address : bastion.addresses()) {
      var link = new BastionLink(address, dialer, bastion.ping(), vertx, routes);
      link.start(metrics);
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
    return Stream.concat(routes.stream(), Stream.of(NodeRoutes.metrics(metrics))).toList();
  }

  private URI start(Listener listener, String key, Address address, int eventLoops) {
    URI url = listen(listener, key, address, eventLoops);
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

  @Override
  public void close() {
    toStop.forEach(Runnable::run);
  }
}
