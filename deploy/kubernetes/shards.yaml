# A pod for each shard, numbered as the pod is. A shard keeps nothing: the venue sends it its state when it joins.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: crossbook-shard
spec:
  serviceName: crossbook-shard
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: crossbook, role: shard }
  template:
    metadata:
      labels: { app: crossbook, role: shard }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: shard
          image: crossbook:0.1.0
          args: [shard, $(SHARD), --join, "crossbook-cluster:15019", --key, /etc/crossbook/cluster.key, --data-dir, /data]
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
          resources:
            requests: { cpu: "1", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: key, mountPath: /etc/crossbook, readOnly: true }
      volumes:
        - { name: data, emptyDir: {} }
        - name: key
          secret:
            secretName: crossbook
            items: [{ key: cluster.key, path: cluster.key }]
---
apiVersion: v1
kind: Service
metadata:
  name: crossbook-shard
spec:
  clusterIP: None
  selector: { app: crossbook, role: shard }
