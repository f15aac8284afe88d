# One fleet in four slices. docs/many-machines.md tells how to use it.
# This manifest has not been applied to a cluster: the tests run its arguments in network namespaces.
apiVersion: v1
kind: ConfigMap
metadata:
  name: yangcast-scenario
data:
  scenario.yaml: |
    to: collector:10003
    duration: 10m
    spread: 30s
    # For the slices' timelines to start together, give a moment by which every pod is up:
    # startAt: 2027-01-01T12:00:00Z
    seed: 1
    pool:
      workers: 1
    groups:
      - devices: 20000
        interfaces: 48
        period: 30s
        # A pod has one address, so its devices differ by Publisher ID and hostname.
        address: none
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: yangcast-reports
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: batch/v1
kind: Job
metadata:
  name: yangcast
spec:
  completionMode: Indexed
  # Keep these two equal to the N of --partition.
  completions: 4
  parallelism: 4
  # A slice that ran twice would use its Message IDs twice.
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
      containers:
        - name: yangcast
          image: yangcast:0.1.0
          args:
            - run
            - /scenario/scenario.yaml
            - --partition=$(SLICE)/4
            - --report=/reports/slice-$(SLICE).json
            - --metrics=0.0.0.0:9464
            - --log=json
          env:
            - name: SLICE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          ports:
            - name: metrics
              containerPort: 9464
          resources:
            requests:
              cpu: '2'
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
          volumeMounts:
            - name: scenario
              mountPath: /scenario
            - name: reports
              mountPath: /reports
      volumes:
        - name: scenario
          configMap:
            name: yangcast-scenario
        - name: reports
          persistentVolumeClaim:
            claimName: yangcast-reports
