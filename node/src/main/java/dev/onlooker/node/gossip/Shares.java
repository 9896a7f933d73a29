package dev.onlooker.node.gossip;

import com.hazelcast.cluster.Member;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.partition.Partition;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Decides which replica of a witness polls each log or does each task, by Hazelcast's partitions.
 * Two replicas may both claim a key while the cluster changes or is split. That repeats work and
 * nothing worse.
 */
public final class Shares {
  static final String IDENTITY = "onlooker.store";
  private static final int GOLDEN_RATIO = 0x9e3779b9;

  /** Until it knows better, a replica does everything. */
  private volatile List<Boolean> ours = List.of(true);

  public boolean owns(String key) {
    List<Boolean> partitions = ours;
    // Origins that differ in a last digit have neighbouring hash codes, and neighbouring partitions
    // may have one owner. Fibonacci hashing spreads them over the whole range.
    long spread = Integer.toUnsignedLong(key.hashCode() * GOLDEN_RATIO);
    return partitions.get((int) ((spread * partitions.size()) >>> Integer.SIZE));
  }

  void takeAll() {
    ours = List.of(true);
  }

  /** May block. */
  void refresh(HazelcastInstance instance) {
    Member self = instance.getCluster().getLocalMember();
    List<Member> replicas =
        instance.getCluster().getMembers().stream()
            .filter(
                member ->
                    Objects.equals(member.getAttribute(IDENTITY), self.getAttribute(IDENTITY)))
            .toList();
    if (replicas.size() < 2) {
      takeAll();
      return;
    }
    ours =
        instance.getPartitionService().getPartitions().stream()
            .sorted(Comparator.comparingInt(Partition::getPartitionId))
            .map(partition -> ownerAmong(replicas, partition).localMember())
            .toList();
  }

  /** A partition's owner may be another witness's member, or one that has just died. */
  private static Member ownerAmong(List<Member> replicas, Partition partition) {
    int owner = Optional.ofNullable(partition.getOwner()).map(replicas::indexOf).orElse(-1);
    return replicas.get(owner >= 0 ? owner : partition.getPartitionId() % replicas.size());
  }
}
