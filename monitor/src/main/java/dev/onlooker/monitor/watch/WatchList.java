package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import java.util.List;
import java.util.Optional;

/** The items that an owner watches, indexed so that their number costs nothing for each entry. */
public final class WatchList {
  private final List<WatchItem> items;
  private final boolean watchesCertificates;
  private final SignerWatch signers;
  private final CertificateWatch certificates;

  public WatchList(List<WatchItem> items) {
    this.items = List.copyOf(items);
    this.watchesCertificates = items.stream().anyMatch(item -> item.canMatch(EntryFormat.CT));
    this.signers = new SignerWatch(this.items);
    this.certificates =
        new CertificateWatch(
            this.items,
            signers.watchesIdentities() ? signers::matchIdentity : certificate -> Optional.empty());
  }

  public List<WatchItem> items() {
    return items;
  }

  /** Any thread may call it. It never throws, whatever the entry holds. */
  public Optional<Hit> match(EntryFormat format, Entry entry) {
    if (format != EntryFormat.CT) {
      return signers.match(format, entry).map(Hit::bounded);
    }
    return watchesCertificates ? certificates.match(entry).map(Hit::bounded) : Optional.empty();
  }
}
