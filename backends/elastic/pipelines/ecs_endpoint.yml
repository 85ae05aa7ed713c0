name: Process, file, connection and DNS categories of any system in ECS fields
priority: 20
transformations:
  - type: nest
    rule_conditions:
      windows: {type: logsource, product: windows, category: '*'}
      defend: {type: logsource, product: elastic_defend}
      linux: {type: logsource, product: linux, category: '*'}
      macos: {type: logsource, product: macos, category: '*'}
      sysmon: {type: logsource, product: windows, service: sysmon}
      audit: {type: logsource, service: security}
    rule_cond_expr: (windows or defend or linux or macos or sysmon) and not audit
    items:
      - type: set_value
        value: egress
        field_name_conditions: &initiated [{type: include_fields, fields: [Initiated]}]
        detection_item_conditions: &yes [{type: match_value, cond: all, value: true}, {type: match_string, cond: all, pattern: '[Tt]rue$'}]
        detection_item_cond_op: or
      - type: set_value
        value: ingress
        field_name_conditions: *initiated
        detection_item_conditions: &no [{type: match_value, cond: all, value: false}, {type: match_string, cond: all, pattern: '[Ff]alse$'}]
        detection_item_cond_op: or
      - type: set_value
        value: ipv6
        field_name_conditions: &family [{type: include_fields, fields: [DestinationIsIpv6, SourceIsIpv6]}]
        detection_item_conditions: *yes
        detection_item_cond_op: or
      - {type: set_value, value: ipv4, field_name_conditions: *family, detection_item_conditions: *no, detection_item_cond_op: or}
      # ECS keeps the two halves of DOMAIN\name apart. Only a test that spans both needs them joined.
      - type: nest
        rule_conditions: [{type: logsource, product: linux}, {type: logsource, product: macos}]
        rule_cond_op: or
        rule_cond_not: true
        items:
          - type: map_condition
            field: User
            detection_item_conditions: [{type: contains_wildcard, cond: any}]
            detection_item_cond_not: true
            mapping: {null: &nobody {user.name: null}, '': *nobody, '-': *nobody}
          - type: derive_field
            value: {join: [user.domain, user.name], separator: '\'}
            field_name_conditions: &user [{type: include_fields, fields: [User]}]
            detection_item_conditions:
              - {type: match_string, cond: any, negate: true, pattern: &part '\*[^\\*?]+\*$'}
              - {type: match_string, cond: any, negate: true, pattern: '\*\\+[^\\*?]+$'}
          - type: field_name_mapping
            mapping: {User: [user.domain, user.name]}
            field_name_conditions: *user
            detection_item_conditions: [{type: match_string, cond: all, pattern: *part}]
          - type: replace_string
            regex: '^\*\\+'
            replacement: ''
            field_name_conditions: *user
            detection_item_conditions: [{type: match_string, cond: all, pattern: '\*\\+[^\\*?]+$'}]
      - type: field_name_mapping
        mapping:
          CommandLine: process.command_line
          Computer: host.name
          CurrentDirectory: process.working_directory
          DestinationHostname: destination.domain
          DestinationIp: destination.ip
          DestinationIsIpv6: network.type
          DestinationPort: destination.port
          Image: process.executable
          ImageLoaded: file.path
          Initiated: network.direction
          OriginalFileName: process.pe.original_file_name
          ParentCommandLine: process.parent.command_line
          ParentImage: process.parent.executable
          ParentProcessId: process.parent.pid
          ProcessId: process.pid
          Protocol: network.transport
          QueryName: dns.question.name
          SourceHostname: source.domain
          SourceIp: source.ip
          SourceIsIpv6: network.type
          SourcePort: source.port
          TargetFilename: file.path
          User: user.name
          UtcTime: '@timestamp'
      - type: field_types
        mapping:
          '@timestamp': datetime
          destination.domain: [optional, string]
          destination.ip: ip
          destination.port: number
          dns.question.name: string
          file.path: string
          host.name: string
          network.direction: string
          network.transport: string
          network.type: string
          process.command_line: string
          process.executable: string
          process.parent.command_line: string
          process.parent.executable: string
          process.parent.pid: number
          process.pe.original_file_name: string
          process.pid: number
          process.working_directory: string
          source.domain: [optional, string]
          source.ip: ip
          source.port: number
          user.domain: string
          user.name: string
