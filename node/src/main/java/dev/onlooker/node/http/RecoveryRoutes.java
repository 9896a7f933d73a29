package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.node.recovery.RecoveryLoop;
import dev.onlooker.node.recovery.RecoveryStatus;
import java.time.Clock;
import java.util.List;
import java.util.function.Supplier;

/** Whether the node signs, and the operator's way to end its wait. */
public final class RecoveryRoutes {
  private RecoveryRoutes() {}

  /** {@code storeWarnings} name the database, so only the admin listener is given any. */
  public static Routes reading(
      Supplier<RecoveryStatus> status, Supplier<List<String>> storeWarnings) {
    return router ->
        router
            .get("/v1/recovery")
            .handler(
                call -> {
                  ObjectNode json = status.get().toJson();
                  storeWarnings.get().forEach(json.putArray("storeWarnings")::add);
                  Responses.json(call, json);
                });
  }

  /** {@link AdminRoutes} comes first, and asks for the token. */
  public static Routes ending(RecoveryLoop recovery, Desk desk, Clock clock) {
    return router ->
        router
            .post("/v1/recovery/end")
            .handler(
                call -> DeskRoutes.act(call, clock, (body, remark) -> recovery.end(desk, remark)));
  }
}
