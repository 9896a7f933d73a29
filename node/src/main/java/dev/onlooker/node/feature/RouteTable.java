package dev.onlooker.node.feature;

import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.http.LocalNames;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.Observer;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.telemetry.Telemetry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * Which routes each listener has. Features add theirs in any order: the admin listener's guards
 * come first whatever they do.
 */
public final class RouteTable {
  private final Telemetry telemetry;
  private final List<Routes> publicOnly = new ArrayList<>();
  private final List<Function<Audience.Operators, Routes>> adminOnly = new ArrayList<>();
  private final List<Function<Audience, Routes>> onBoth = new ArrayList<>();
  private final List<Function<Audience, Routes>> withoutToken = new ArrayList<>();

  RouteTable(Telemetry telemetry) {
    this.telemetry = telemetry;
  }

  /** Adds routes to the public listener alone. */
  public void inPublic(Routes routes) {
    publicOnly.add(routes);
  }

  /** Adds routes to the admin listener alone, where a POST needs the token. */
  public void forOperators(Function<Audience.Operators, Routes> routes) {
    adminOnly.add(routes);
  }

  /** Adds routes to both. */
  public void onBoth(Function<Audience, Routes> routes) {
    onBoth.add(routes);
  }

  /** The same for a POST that changes nothing, and so needs no token. */
  public void onBothWithoutToken(Function<Audience, Routes> routes) {
    withoutToken.add(routes);
  }

  public List<Routes> ofPublicListener() {
    var anyone = new Audience.Anyone();
    var all = new ArrayList<Routes>(List.of(new Observer(telemetry)));
    all.addAll(publicOnly);
    withoutToken.forEach(routes -> all.add(routes.apply(anyone)));
    onBoth.forEach(routes -> all.add(routes.apply(anyone)));
    return List.copyOf(all);
  }

  public List<Routes> ofAdminListener(Audience.Operators operators) {
    var all = new ArrayList<Routes>(List.of(new Observer(telemetry)));
    all.add(new LocalNames(operators.listen(), operators.tokenHash()));
    withoutToken.forEach(routes -> all.add(routes.apply(operators)));
    all.add(AdminRoutes.requiringToken(operators.tokenHash()));
    all.add(NodeRoutes.operatorsMetrics(telemetry.metrics));
    adminOnly.forEach(routes -> all.add(routes.apply(operators)));
    onBoth.forEach(routes -> all.add(routes.apply(operators)));
    return List.copyOf(all);
  }
}
