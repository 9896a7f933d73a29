package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.SimulatedClock;
import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqlHeadStore;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** {@link Alerts} on a real store and a simulated clock. */
final class AlertStore implements AutoCloseable {
  final SimulatedClock clock = new SimulatedClock();
  final DataFolder data;
  final Path evidence;
  Alerts alerts;
  Desk desk;
  private final List<Route> routes;

  AlertStore(Store store, Path folder, Route... routes) throws Exception {
    this.data = store.create(folder);
    this.evidence = folder.resolve("evidence");
    this.routes = List.of(routes);
    restart(data.cosigner("w").sealer());
  }

  /** Forgets all that is not in the store. */
  void restart(Sealer sealer) {
    if (alerts != null) {
      alerts.close();
    }
    alerts = new Alerts(data.database(), evidence, routes, sealer, clock);
    desk = new Desk(alerts, new SqlHeadStore(data.database(), 1));
  }

  Finding finding(Kind kind, String origin) {
    return new Finding(kind, origin, "It is wrong.", clock.instant(), List.of("an error"));
  }

  Alert.Remark remark(String note) {
    return new Alert.Remark("on-call", note, clock.instant());
  }

  Alert raise(Kind kind, String origin) {
    alerts.raise(finding(kind, origin));
    awaitWrites();
    return alerts.open(kind, origin).orElseThrow();
  }

  /** Writes are committed in order, so this one ends after all that came before it. */
  void awaitWrites() {
    data.database().write(sql -> true).join();
  }

  /** Every alert, oldest first. */
  List<Alert> stored() {
    awaitWrites();
    return alerts
        .records()
        .after("", new Records.Filter(false, Optional.empty(), false), 2000)
        .join();
  }

  @Override
  public void close() {
    alerts.close();
    data.close();
  }
}
