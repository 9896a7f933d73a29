package dev.onlooker.node;

import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.http.AlertRoutes;
import dev.onlooker.node.http.Assets;
import dev.onlooker.node.http.CheckRoutes;
import dev.onlooker.node.http.DeskRoutes;
import dev.onlooker.node.http.LocalNames;
import dev.onlooker.node.http.LogRoutes;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.Observer;
import dev.onlooker.node.http.PastRoutes;
import dev.onlooker.node.http.PushRoutes;
import dev.onlooker.node.http.RecoveryRoutes;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.http.StatusRoutes;
import dev.onlooker.node.http.SubtreeRoutes;
import dev.onlooker.node.http.SummaryRoutes;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.merkle.Hash;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Which routes each listener has. The public one is given no way to find a private log. */
record RouteTable(
    Core core, Network network, Intake intake, List<Courier> couriers, BooleanSupplier ready) {
  List<Routes> inPublic() {
    KnownLogs logs = core.logs.inPublic();
    int waitingRequests = core.config.limits().waitingRequests();
    return joined(
        List.of(
            new Observer(core.telemetry),
            new PushRoutes(core.logs, intake, waitingRequests, core.clock, core.metrics),
            new SubtreeRoutes(logs, core.witness, core.cosigner, waitingRequests),
            new CheckRoutes(logs, core.store, core.ledger)),
        reading(logs, core.alerts.records().inPublic(), Optional.empty()));
  }

  List<Routes> forOperators(Config.Admin admin, Hash token, URI publicUrl) {
    Records alerts = core.alerts.records();
    var desk = new Desk(core.alerts, core.store);
    return joined(
        List.of(
            new Observer(core.telemetry),
            new LocalNames(admin.listen(), token),
            // It changes nothing, so it comes before the demand for the token.
            new CheckRoutes(core.logs, core.store, core.ledger),
            new AdminRoutes(token, core.logs, core.catalog),
            new DeskRoutes(desk, alerts, core.logs, couriers, core.clock),
            RecoveryRoutes.ending(network.recovery, desk, core.clock)),
        reading(core.logs, alerts, Optional.of(publicUrl)));
  }

  private List<Routes> reading(KnownLogs logs, Records alerts, Optional<URI> publicUrl) {
    return List.of(
        new NodeRoutes(core.cosigner, core.clock, ready),
        new AlertRoutes(alerts, publicUrl.isPresent()),
        new LogRoutes(logs, core.store, core.ledger, core.quorums),
        new StatusRoutes(logs, core.census, core.store, core.alerts, core.uptime, core.clock),
        new PastRoutes(logs, core.history, core.ledger),
        new SummaryRoutes(logs, core.census, alerts, network.members, core.clock, publicUrl),
        RecoveryRoutes.reading(
            network.recovery, publicUrl.isPresent() ? core.data.database()::caveats : List::of),
        network.routes,
        new Assets());
  }

  private static List<Routes> joined(List<Routes> first, List<Routes> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
