package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** Splunk's HTTP Event Collector: one event for each notice. */
public record Splunk(Destination to, Optional<String> index, String sourceType) implements Channel {
  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    ObjectNode event =
        Json.object()
            .put("time", BigDecimal.valueOf(notice.at().toEpochMilli(), 3))
            .put("host", notice.witness())
            .put("source", "onlooker")
            .put("sourcetype", sourceType);
    index.ifPresent(name -> event.put("index", name));
    event.set("event", notice.json());
    // A collector with indexer acknowledgement refuses a request that names no channel.
    String channel = UUID.nameUUIDFromBytes(notice.witness().getBytes(UTF_8)).toString();
    return (to.url().getRawPath().contains("/services/collector")
            ? to
            : to.under("/services/collector/event"))
        .with(Map.of("X-Splunk-Request-Channel", channel))
        .post(outlet, event);
  }
}
