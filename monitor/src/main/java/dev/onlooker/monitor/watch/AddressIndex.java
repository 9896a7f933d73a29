package dev.onlooker.monitor.watch;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The watched addresses and ranges. An address costs one look-up for each size of range. */
final class AddressIndex {
  private final Map<Integer, Map<IpItem.Address, IpItem>> byBits =
      new TreeMap<>(Comparator.<Integer>reverseOrder());

  AddressIndex(List<IpItem> items) {
    for (IpItem item : items) {
      byBits.computeIfAbsent(item.bits(), bits -> new HashMap<>()).putIfAbsent(item.base(), item);
    }
  }

  /** The narrowest first. */
  List<IpItem> find(IpItem.Address address) {
    var found = new ArrayList<IpItem>();
    byBits.forEach(
        (bits, ranges) -> {
          IpItem item = ranges.get(address.prefix(bits));
          // IPv4 is kept inside ::/0, but whoever writes that means IPv6.
          if (item != null && item.base().isV4() == address.isV4()) {
            found.add(item);
          }
        });
    return found;
  }
}
