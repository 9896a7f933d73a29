package dev.onlooker.node.gossip;

import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import java.util.Map;

/** How Hazelcast is set up: it talks to the configured members only, and runs no code of theirs. */
final class MemberSettings {
  private static final Map<String, String> PROPERTIES =
      Map.ofEntries(
          Map.entry("hazelcast.phone.home.enabled", "false"),
          Map.entry("hazelcast.logging.type", "slf4j"),
          Map.entry("hazelcast.shutdownhook.enabled", "false"),
          Map.entry("hazelcast.health.monitoring.level", "OFF"),
          Map.entry("hazelcast.socket.bind.any", "false"),
          Map.entry("hazelcast.socket.client.bind", "false"),
          Map.entry("hazelcast.event.queue.capacity", "256"),
          Map.entry("hazelcast.event.thread.count", "2"),
          // The defaults suit a data grid, and leave a member unheard for minutes.
          Map.entry("hazelcast.wait.seconds.before.join", "0"),
          Map.entry("hazelcast.max.join.seconds", "10"),
          Map.entry("hazelcast.heartbeat.interval.seconds", "1"),
          Map.entry("hazelcast.max.no.heartbeat.seconds", "5"),
          Map.entry("hazelcast.merge.first.run.delay.seconds", "3"),
          Map.entry("hazelcast.merge.next.run.delay.seconds", "3"),
          Map.entry("hazelcast.operation.call.timeout.millis", "5000"),
          Map.entry("hazelcast.graceful.shutdown.max.wait", "2"));

  /** An answer that holds a class missing here is dropped, and whoever asked waits in vain. */
  private static final String[] EXCEPTION_PARTS = {
    "com.hazelcast.core.HazelcastException",
    "com.hazelcast.core.HazelcastInstanceNotActiveException",
    "com.hazelcast.core.HazelcastOverloadException",
    "com.hazelcast.core.IndeterminateOperationStateException",
    "com.hazelcast.core.LocalMemberResetException",
    "com.hazelcast.core.MemberLeftException",
    "com.hazelcast.core.OperationTimeoutException",
    "com.hazelcast.internal.cluster.impl.ClusterTopologyChangedException",
    "com.hazelcast.internal.cluster.impl.ConfigMismatchException",
    "com.hazelcast.internal.cluster.impl.MasterNodeChangedException",
    "com.hazelcast.internal.cluster.impl.VersionMismatchException",
    "com.hazelcast.internal.partition.PartitionStateVersionMismatchException",
    "com.hazelcast.partition.NoDataMemberInClusterException",
    "java.io.IOException",
    "java.util.concurrent.ExecutionException",
    "java.lang.Throwable",
    "java.lang.Exception",
    "java.lang.RuntimeException",
    "java.lang.IllegalStateException",
    "java.lang.IllegalArgumentException",
    "java.util.concurrent.TimeoutException",
    "java.lang.StackTraceElement",
    "[Ljava.lang.StackTraceElement;",
    "java.util.Collections$EmptyList"
  };

  private MemberSettings() {}

  static com.hazelcast.config.Config of(Config.Cluster cluster, String storeId) {
    var settings = new com.hazelcast.config.Config().setClusterName(cluster.name());
    PROPERTIES.forEach(settings::setProperty);
    settings.getMemberAttributeConfig().setAttribute(Shares.IDENTITY, storeId);
    settings.getMetricsConfig().setEnabled(false);
    settings.getManagementCenterConfig().setDataAccessEnabled(false);

    // Our messages are plain bytes, but Hazelcast sends its own exceptions by Java serialization.
    var onlyExceptions = new JavaSerializationFilterConfig().setDefaultsDisabled(true);
    onlyExceptions
        .getWhitelist()
        .addPackages("com.hazelcast.spi.exception")
        .addClasses(EXCEPTION_PARTS);
    settings.getSerializationConfig().setJavaSerializationFilterConfig(onlyExceptions);
    settings
        .getSerializationConfig()
        .getCompactSerializationConfig()
        .setZeroConfigFilter(onlyExceptions);

    settings.setProperty("hazelcast.local.localAddress", cluster.listen().host());
    NetworkConfig network = settings.getNetworkConfig();
    network.setPort(cluster.listen().port()).setPortAutoIncrement(false).setReuseAddress(true);
    network.setPublicAddress(cluster.advertise().toString());

    JoinConfig join = network.getJoin();
    join.getMulticastConfig().setEnabled(false);
    join.getAutoDetectionConfig().setEnabled(false);
    join.getTcpIpConfig()
        .setEnabled(true)
        .setMembers(cluster.members().stream().map(Address::toString).toList());
    return settings;
  }
}
