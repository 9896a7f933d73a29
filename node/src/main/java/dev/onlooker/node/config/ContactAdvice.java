package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.util.Collection;
import java.util.Optional;

/** Says when others have no way to reach this node's operator. */
@Internal
public final class ContactAdvice {
  private ContactAdvice() {}

  public static Optional<String> warning(About about, Collection<LogConfig> logs) {
    return whilePolling(about, logs)
        .or(
            () ->
                about.contact().isPresent()
                    ? Optional.empty()
                    : Optional.of(
                        "there is no contact, so logs and peers cannot reach you; set \"contact\""
                            + " to an e-mail address"));
  }

  /** Skylight, which serves several CT logs, looks for an address in the User-Agent. */
  public static Optional<String> whilePolling(About about, Collection<LogConfig> logs) {
    boolean hasAddress = about.contact().filter(text -> text.contains("@")).isPresent();
    return hasAddress
            || logs.stream()
                .noneMatch(log -> log.isPolled() && log.url().isPresent() && !log.disabled())
        ? Optional.empty()
        : Optional.of(
            "logs are polled with no contact address, and some slow such clients down; set"
                + " \"contact\" to an e-mail address");
  }
}
