# One witness of three replicas, whose store is in PostgreSQL. No cluster has run this file.
# See docs/guides/deployment.md for the image and the Secret that it needs.
apiVersion: v1
kind: ConfigMap
metadata:
  name: onlooker
data:
  onlooker.yaml: |
    name: witness.example.org/w1    # the name that you gave to "onlooker init"
    listen: ":7380"
    admin: { listen: ":7381" }
    data: /data/witness
    store: ${STORE}

    # The name has an address for each pod. With IPv6, write "[${POD_IP}]:5701".
    cluster: { listen: "${POD_IP}:5701", members: ["onlooker-members:5701"] }

    logs: []

    # Fill these in too; "onlooker check-config" warns of what is missing.
    # contact: ops@example.org
    # alerts: [{ type: alertmanager, url: "http://alertmanager.monitoring:9093" }]
    # heartbeat: https://heartbeats.example.org/ping/ID
    # trustedProxies: [10.0.0.0/8]    # the addresses of your ingress
---
apiVersion: v1
kind: Service
metadata:
  name: onlooker
spec:
  selector: { app.kubernetes.io/name: onlooker }
  ports:
    - { name: http, port: 7380, targetPort: http }
---
apiVersion: v1
kind: Service
metadata:
  name: onlooker-members
spec:
  clusterIP: None
  # Pods look for each other before they are ready.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: onlooker }
  ports:
    - { name: cluster, port: 5701, targetPort: cluster }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: onlooker
spec:
  serviceName: onlooker-members
  replicas: 3
  podManagementPolicy: Parallel
  # A pod gets ready even if it cannot join the others, so an update goes on across Hazelcast's
  # minor versions. The pause lets a new pod take up its share before the next one stops.
  updateStrategy: { type: RollingUpdate }
  minReadySeconds: 10
  selector:
    matchLabels: { app.kubernetes.io/name: onlooker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: onlooker }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        # Otherwise each mount opens the node's secrets to the group, and the node refuses them.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: onlooker }
      initContainers:
        # A Secret's files belong to root, and the node wants keys that only it can read.
        - name: keys
          image: registry.example.org/onlooker:VERSION
          command:
            - sh
            - -ec
            - |
              install -d -m 700 /data/witness
              install -m 600 /secret/keys.json /data/witness/keys.json
              find /data/witness -maxdepth 1 -type f -exec chmod 600 {} +
          resources:
            requests: { cpu: 10m, memory: 32Mi }
            limits: { memory: 32Mi }
          securityContext: &locked
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: secret, mountPath: /secret, readOnly: true }
      containers:
        - name: onlooker
          image: registry.example.org/onlooker:VERSION
          args: [run, --config, /config/onlooker.yaml]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: STORE
              valueFrom:
                secretKeyRef: { name: onlooker, key: store }
            - { name: JAVA_OPTS, value: "-XX:MaxRAMPercentage=50" }
            - { name: ONLOOKER_LOG_FORMAT, value: json }
          ports:
            - { name: http, containerPort: 7380 }
            - { name: admin, containerPort: 7381 }
            - { name: cluster, containerPort: 5701 }
          # A restart cannot mend the database, so only readiness depends on it.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
          lifecycle:
            # Requests still arrive for a moment after a pod is told to stop.
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            requests: { cpu: 250m, memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext: *locked
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: config, mountPath: /config, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: config
          configMap: { name: onlooker }
        - name: secret
          secret:
            secretName: onlooker
            defaultMode: 288 # 0440
            items: [{ key: keys.json, path: keys.json }]
        - name: tmp
          emptyDir: { sizeLimit: 128Mi }
  # Each replica counts its commits here, to notice a database that has gone back in time.
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onlooker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: onlooker }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: onlooker
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: onlooker }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 7380 }]
    # The admin listener has /metrics, and shows private logs to whoever reaches it.
    # This lets in the whole namespace. Narrow it to your Prometheus, wherever that runs.
    - ports: [{ port: 7381 }]
      from: [{ podSelector: {} }]
    # The cluster port has no authentication.
    - ports: [{ port: 5701 }]
      from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: onlooker }
