# The sequencer with the gateways, the feed, the router and the monitor. It alone has a disk.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: crossbook-venue
spec:
  serviceName: crossbook-cluster
  replicas: 1
  selector:
    matchLabels: { app: crossbook, role: venue }
  template:
    metadata:
      labels: { app: crossbook, role: venue }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "15005"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: venue
          image: crossbook:0.1.0
          args: [up, --config, /etc/crossbook/venue.toml, --key, /etc/crossbook/cluster.key]
          ports:
            - { name: ouch42, containerPort: 15000 }
            - { name: ouch50, containerPort: 15001 }
            - { name: fix, containerPort: 15002 }
            - { name: itch, containerPort: 15003 }
            - { name: glimpse, containerPort: 15004 }
            - { name: metrics, containerPort: 15005 }
            - { name: web, containerPort: 15006 }
            - { name: client, containerPort: 15007 }
            - { name: cluster, containerPort: 15019 }
          # There is no liveness probe: the supervisor restarts what hangs, and a long recovery must not be cut short.
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 2
          resources:
            requests: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: scratch, mountPath: /tmp }
            - { name: settings, mountPath: /etc/crossbook, readOnly: true }
      volumes:
        - { name: scratch, emptyDir: {} }
        - { name: settings, secret: { secretName: crossbook } }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 50Gi }
---
# For clients.
apiVersion: v1
kind: Service
metadata:
  name: crossbook
spec:
  selector: { app: crossbook, role: venue }
  ports:
    - { name: ouch42, port: 15000 }
    - { name: ouch50, port: 15001 }
    - { name: fix, port: 15002 }
    - { name: itch, port: 15003 }
    - { name: glimpse, port: 15004 }
    - { name: web, port: 15006 }
    - { name: client, port: 15007 }
---
# For the shards and Prometheus. The venue is not ready until the shards have joined, so this one does not wait.
apiVersion: v1
kind: Service
metadata:
  name: crossbook-cluster
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: crossbook, role: venue }
  ports:
    - { name: metrics, port: 15005 }
    - { name: cluster, port: 15019 }
