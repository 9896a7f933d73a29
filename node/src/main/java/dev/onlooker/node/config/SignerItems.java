package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.IdentityItem;
import dev.onlooker.monitor.watch.WatchItem;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads the items of a watch list that name a signer's identity. */
final class SignerItems {
  private SignerItems() {}

  /** {@code identity} and {@code issuer} may each be a list, and any pair of them matches. */
  static List<WatchItem> identities(Setting item, Consumer<String> warn) {
    List<Optional<String>> issuers =
        item.keys().contains("issuer")
            ? item.get("issuer").someItems().stream()
                .map(issuer -> Optional.of(glob(issuer, warn)))
                .toList()
            : List.of(Optional.empty());
    var items = new ArrayList<WatchItem>();
    for (Setting identity : item.get("identity").someItems()) {
      String glob = glob(identity, warn);
      issuers.forEach(issuer -> items.add(new IdentityItem(glob, issuer)));
    }
    return items;
  }

  private static String glob(Setting value, Consumer<String> warn) {
    IdentityItem.doubt(value.text()).ifPresent(why -> warn.accept(value.located(why)));
    return value.text();
  }
}
