package dev.onlooker.node.gossip;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The configured members, each under one name however it is written. A host name with several
 * addresses stands for a member at each.
 */
final class MemberNames {
  private final Config.Cluster cluster;
  private final Map<Address, List<Address>> resolved = new LinkedHashMap<>();

  /** Blocks while it looks their names up. */
  MemberNames(Config.Cluster cluster) {
    this.cluster = cluster;
    for (Address member : cluster.members()) {
      List<Address> all = resolve(member);
      if (all.size() > 1) {
        all.forEach(one -> resolved.put(one, List.of(one)));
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
