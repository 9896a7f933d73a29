package dev.onlooker.node.http;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.Address;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.regex.Pattern;

/**
 * Guards an admin listener on loopback. A page from another site can point that site's name at
 * 127.0.0.1 and read the answers as its own, but its requests still bear that name.
 */
public record LocalNames(Address listen, Hash tokenHash) implements Routes {

  private static final Pattern NOT_A_SITE =
      Pattern.compile("(?i)(.+\\.)?localhost|[0-9.]+|\\[.*\\]");

  @Override
  public void addTo(Router router) {
    if (Fetcher.isLoopback(listen.host())) {
      router.route().handler(this::check);
    }
  }

  private void check(RoutingContext call) {
    var asked = call.request().authority();
    if (asked != null
        && !NOT_A_SITE.matcher(asked.host()).matches()
        && !AdminRoutes.hasToken(call, tokenHash)) {
      throw new HttpRefusal(
          403,
          "this listener is on loopback; ask for it as localhost or by address, or send the token");
    }
    call.next();
  }
}
