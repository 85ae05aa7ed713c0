name: Windows event logs and Sysmon through WinCollect
priority: 20
requires: [qradar_wincollect, qradar_wincollect_security, qradar_endpoint]
transformations:
  - type: nest
    rule_conditions: [{type: logsource, product: windows}]
    items:
      - type: connector
        name: WinCollect
        sources:
          - WinCollect's payloads in public issues and test data
          - the rendered messages in OTRF/Security-Datasets
          - IBM/pySigma-backend-QRadar-AQL
          - UncoderIO/Uncoder_IO
        alternatives: Its messages have to be in English. For another agent, give the properties expressions of your own with `define_field`.
      - {type: set_state, key: log_source_type, val: 12}

      # No built-in field names the channel, but the payload does. A tab ends a name that others could begin with.
      - type: nest
        items:
          - {type: replace_string, regex: '^[^/]+$', replacement: "\\g<0>\t", detection_item_conditions: &channel [{type: processing_item_applied, processing_item_id: windows_channel}]}
          - {type: replace_string, regex: '^', replacement: '*AgentLogFile=', detection_item_conditions: *channel}
          - {type: replace_string, regex: '\Z', replacement: '*', detection_item_conditions: *channel}
          - {type: field_name_mapping, mapping: {Channel: UTF8(payload)}, detection_item_conditions: *channel}

      - type: hashes_fields
        valid_hash_algos: [MD5, SHA1, SHA256, IMPHASH]
        field_name_conditions: [{type: include_fields, fields: [Hash, Hashes]}]
        detection_item_conditions: [{type: match_string, cond: all, pattern: '(?i)\*(?:(?:MD5|IMPHASH)=[0-9a-f]{32}|SHA1=[0-9a-f]{40}|SHA256=[0-9a-f]{64})\*$'}]
        rule_conditions: &sysmon [{type: logsource, service: sysmon}]
      - type: define_field
        rule_conditions: *sysmon
        regex: 'AgentLogFile=Microsoft-Windows-Sysmon/Operational\t.*? Hash(?:es)?: (?:\S*,)?$part=(\w+)'
        parts: {IMPHASH: IMPHASH, MD5: MD5, SHA1: SHA1, SHA256: SHA256}

      # Any other field is somewhere in the message, if the event's template shows it.
      - {type: convert_type, target_type: str, field_name_conditions: &unlabelled [{type: is_undefined}, {type: exclude_fields, fields: [UTF8(payload), destinationaddress, destinationip, destinationport, sourceaddress, sourceip, sourceport, username]}]}
      - type: note
        effect: may_differ
        reason: WinCollect sends only the rendered message, where this field has no known label, so the query searches all of it; add a `define_field` step
        field_name_conditions: *unlabelled
        detection_item_conditions: &not_text [{type: match_string, cond: all, negate: true, pattern: ''}]
        detection_item_cond_not: true
      - {type: replace_string, regex: '^.+$', replacement: '*\g<0>*', field_name_conditions: *unlabelled}
      - {type: derive_field, value: Message, field_name_conditions: *unlabelled, detection_item_conditions: *not_text, detection_item_cond_not: true}
      - {type: define_field, regex: '\t$part=(.*)', parts: {Message: Message}}

      - id: ibm_name
        type: field_name_mapping
        mapping:
          AccessMask: Access Mask
          CallTrace: Call Trace
          Details: Target Details
          EventID: Event ID
          GrantedAccess: Granted Access
          IMPHASH: IMP Hash
          ImagePath: Service Filename
          IntegrityLevel: Integrity Level
          LogonType: Logon Type
          MD5: MD5 Hash
          Message: Message
          NewProcessName: Process Path
          ObjectName: Object Name
          ObjectType: Object Type
          PipeName: Pipe Name
          SHA1: SHA1 Hash
          SHA256: SHA256 Hash
          SamAccountName: SAM Account Name
          ServiceFileName: Service Filename
          ServiceName: Service Name
          ShareName: Share Name
          SourceImage: Source Process Path
          StartAddress: Start Address
          StartFunction: Start Function
          StartModule: Start Module
          TargetImage: Target Process Path
          TargetObject: Target Object
          TargetUserName: Target Username
          TaskName: Task Name
          TicketEncryptionType: Ticket Encryption Type
      - type: define_field
        supplier: IBM's content extensions
        field_name_conditions: [{type: processing_item_applied, processing_item_id: ibm_name}]
      # QRadar comes with properties of these names, which hold other things.
      - type: field_name_suffix
        suffix: ' Field'
        field_name_conditions: [{type: include_fields, fields: [AccountName, Application, FileName, Service]}]
