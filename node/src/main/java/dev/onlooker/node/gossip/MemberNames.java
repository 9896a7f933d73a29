package dev.onlooker.node.gossip;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The configured members, each under one name however it is written. A host name with several
 * addresses stands for a member at each.
 */
final class MemberNames {
  /** The JVM keeps answers for a time of its own, so most look-ups cost nothing. */
  static final Duration BETWEEN_LOOK_UPS = Duration.ofSeconds(2);

  private final Config.Cluster cluster;
  private final Map<Address, List<Address>> resolved = new LinkedHashMap<>();

  /** The addresses of the names that have several. */
  private final Set<Address> discovered = new HashSet<>();

  /** Blocks while it looks their names up. */
  MemberNames(Config.Cluster cluster) {
    this.cluster = cluster;
    for (Address member : cluster.members()) {
      List<Address> all = resolve(member);
      if (all.size() > 1) {
        all.forEach(one -> resolved.put(one, List.of(one)));
        discovered.addAll(all);
      } else {
        resolved.put(member, all);
      }
    }
  }

  /** Those that are, or are not, this very member. */
  Set<Address> configured(boolean self) {
    return resolved.keySet().stream()
        .filter(member -> isSelf(member) == self)
        .collect(Collectors.toUnmodifiableSet());
  }

  /** Where to look for members. Hazelcast itself would try only the first address of a name. */
  List<Address> addresses() {
    return resolved.values().stream().flatMap(List::stream).distinct().toList();
  }

  /** How many members there should be, with this one. */
  long count() {
    return 1 + configured(false).stream().map(this::placeOf).distinct().count();
  }

  private Address placeOf(Address name) {
    return resolved.getOrDefault(name, List.of()).stream().findFirst().orElse(name);
  }

  /** Whether a member is known only as one address of a name, which it loses when it stops. */
  boolean isDiscovered(Address member) {
    return of(member).stream()
        .allMatch(name -> discovered.contains(name) && !cluster.members().contains(name));
  }

  /** A name of this member's own that does not resolve, as a pod's does not until it is ready. */
  Optional<String> unresolvedOwnName() {
    return Stream.of(cluster.listen(), cluster.advertise())
        .filter(own -> resolve(own).isEmpty())
        .map(Address::host)
        .findFirst();
  }

  /** Every configured name of the member at an address, or the address if it has none. */
  Set<Address> of(Address member) {
    List<Address> places = resolve(member);
    Set<Address> names =
        resolved.keySet().stream()
            .filter(name -> name.equals(member) || isAmong(name, places))
            .collect(Collectors.toUnmodifiableSet());
    return names.isEmpty() ? Set.of(member) : names;
  }

  private boolean isAmong(Address name, List<Address> places) {
    return resolved.getOrDefault(name, List.of()).stream().anyMatch(places::contains);
  }

  private boolean isSelf(Address name) {
    return name.equals(cluster.advertise())
        || isAmong(name, resolve(cluster.advertise()))
        || isAmong(name, resolve(cluster.listen()))
        || (cluster.listen().isWildcard()
            && name.port() == cluster.listen().port()
            && isLocal(name));
  }

  private static boolean isLocal(Address name) {
    try {
      return NetworkInterface.getByInetAddress(InetAddress.getAllByName(name.host())[0]) != null;
    } catch (UnknownHostException | SocketException notOurs) {
      return false;
    }
  }

  /** A host with addresses of both families is one member, so IPv4 stands for it. */
  private static List<Address> resolve(Address name) {
    try {
      InetAddress[] all = InetAddress.getAllByName(name.host());
      boolean hasIpv4 = Arrays.stream(all).anyMatch(Inet4Address.class::isInstance);
      return Arrays.stream(all)
          .filter(one -> !hasIpv4 || one instanceof Inet4Address)
          .map(one -> new Address(one.getHostAddress(), name.port()))
          .distinct()
          .toList();
    } catch (UnknownHostException notYet) {
      return List.of();
    }
  }
}
