# Copies one user within an OX 8 on Kubernetes. docs/installing.md says what to prepare and what to change.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: usercopy-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: batch/v1
kind: Job
metadata:
  name: usercopy-anna
spec:
  # After a failure, an administrator reads the log before anything runs again.
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      # The time in which a stopped copy removes the files that it has written.
      terminationGracePeriodSeconds: 300
      securityContext:
        # Use the IDs that own the filestore.
        runAsUser: 1000
        runAsGroup: 1000
        runAsNonRoot: true
        # This makes the state volume writable. It also applies to a filestore volume, so it must be the filestore's group.
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
      containers:
        - name: usercopy
          image: registry.example.com/usercopy:VERSION
          # Remove --dry-run once the log names no obstacle and the user is disabled.
          args: [copy, --from-context, "1", --to-context, "2", --user, anna, --include, all, --dry-run]
          env:
            - { name: USERCOPY_OX_CONFIG, value: /opt/open-xchange/etc }
            - { name: USERCOPY_STATE_DIR, value: /var/lib/usercopy }
            - { name: TMPDIR, value: /tmp }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: ox-config, mountPath: /opt/open-xchange/etc, readOnly: true }
            - { name: state, mountPath: /var/lib/usercopy }
            - { name: scratch, mountPath: /tmp }
            # For a local filestore only, at the path that OX uses. With S3, remove this mount and its volume.
            - { name: filestore, mountPath: /var/opt/filestore }
      volumes:
        - name: ox-config
          secret: { secretName: usercopy-ox-config }
        - name: state
          persistentVolumeClaim: { claimName: usercopy-state }
        - name: scratch
          emptyDir: {}
        - name: filestore
          persistentVolumeClaim: { claimName: ox-filestore }
